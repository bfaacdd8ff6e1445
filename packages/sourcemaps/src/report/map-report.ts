import type { Frame, Report } from '@tracefault/core';
import { cut, groupReport, redactSource, redactText } from '@tracefault/core/internal';
import { mapFrames, type MapFramesOptions } from '../frames/map-frames.ts';
import type { Lookup } from '../frames/origin.ts';

const TEXT_BYTES = 1024;

/**
 * A finished report with its frames mapped and redacted, and its group taken again unless the app chose it.
 * The input is left alone. The result may be larger, so fit it before it is sent or stored.
 */
export function mapReport(report: Report, lookup: Lookup, options?: MapFramesOptions): Report {
  let moved = false;
  const layers = report.layers.map((layer) => {
    const given = layer.frames;
    if (!given) return { ...layer };
    const frames = mapFrames(given, lookup, options).map((frame, index) => {
      const before = given[index]!;
      if (before.mapped) return before;
      if (!frame.mapped) return frame.unmapped ? { ...before, unmapped: text(frame.unmapped) } : before;
      moved = true;
      return redacted(frame);
    });
    return { ...layer, frames };
  });
  const mapped = { ...report, layers };
  return moved && report.grouping?.source !== 'app' ? { ...mapped, ...groupReport(mapped) } : mapped;
}

function redacted(frame: Frame): Frame {
  const { source } = frame;
  return {
    ...frame,
    file: text(frame.file),
    ...(frame.function && { function: text(frame.function) }),
    ...(source && {
      source: { before: source.before.map(code), line: code(source.line), after: source.after.map(code) },
    }),
  };
}

function text(value: string): string {
  return cut(redactText(value), TEXT_BYTES);
}

function code(line: string): string {
  return cut(redactSource(line), TEXT_BYTES);
}
