import type { Report } from '@tracefault/core';
import { cleanFrame, regroup } from '@tracefault/core/internal';
import { mapFrames, type MapFramesOptions } from '../frames/map-frames.ts';
import type { Lookup } from '../frames/origin.ts';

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
      if (!frame.mapped) return frame.unmapped ? { ...before, unmapped: cleanFrame(frame).unmapped } : before;
      moved = true;
      return cleanFrame(frame);
    });
    return { ...layer, frames };
  });
  const mapped = { ...report, layers };
  return moved && report.grouping?.source !== 'app' ? { ...mapped, ...regroup(mapped) } : mapped;
}
