import { isSameFrame } from '../report/frames.ts';
import { cut } from '../report/limits.ts';
import type { Layer, Report } from '../report/report.ts';
import type { Frame } from '../stack/frame.ts';

/** A frame as V8 prints it, after the word "at". */
export function frameText(frame: Frame): string {
  const place =
    frame.file +
    (frame.line === undefined ? '' : `:${frame.line}`) +
    (frame.column === undefined ? '' : `:${frame.column}`);
  return (frame.async ? 'async ' : '') + (frame.function ? `${frame.function} (${place})` : place);
}

/** How many of a layer's outer frames its parent has too. The innermost frame is always the layer's own. */
export function sharedFrames(report: Report, { frames = [], parent }: Layer): number {
  const above = report.layers[parent ?? -1]?.frames ?? [];
  let shared = 0;
  while (
    shared < Math.min(frames.length - 1, above.length) &&
    isSameFrame(frames.at(-1 - shared)!, above.at(-1 - shared)!)
  ) {
    shared++;
  }
  return shared;
}

/** A report as V8-style stack text of about `bytes` at most, with a `Caused by:` section for every further layer. */
export function stackText(report: Report, bytes: number): string {
  const sections = report.layers.map((layer, index) => {
    const frames = layer.frames ?? [];
    const own = frames.slice(0, frames.length - sharedFrames(report, layer));
    const more = frames.length - own.length + (layer.framesOmitted ?? 0);
    const code = index > 0 && layer.code !== undefined ? ` [${layer.code}]` : '';
    return {
      header: `${index > 0 ? 'Caused by: ' : ''}${layer.type}${code}${layer.message && `: ${layer.message}`}`,
      body: own.map((frame) => `\n    at ${frameText(frame)}`).join('') + (more > 0 ? `\n    ... ${more} more` : ''),
    };
  });
  const whole = sections.map(({ header, body }) => header + body).join('\n');
  if (cut(whole, bytes) === whole) return whole;
  // Every layer gets an equal share, so that a long outer message cannot push out the root cause.
  const share = Math.floor(bytes / sections.length / 2) - 1;
  return sections.map(({ header, body }) => cut(header, share) + cut(body, share)).join('\n');
}
