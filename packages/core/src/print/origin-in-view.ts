import { chainFrom } from '../report/chain.ts';
import type { Layer, Report } from '../report/report.ts';
import { cut, fits } from '../value/limits.ts';
import { stackText } from './stack-text.ts';

/** Tempo cuts an attribute after so many bytes. */
const VISIBLE_BYTES = 2048;

/** The index of the frame at which the app's own code begins. */
function originIn({ frames = [] }: Layer): number {
  return frames.findIndex(({ inApp }) => inApp);
}

/** A layer with its origin, its `most` innermost frames, and a message in proportion. A root cause also keeps the callers. */
function shorten(layer: Layer, most: number, isRoot: boolean): Layer {
  const { message, frames = [], framesOmitted = 0 } = layer;
  const origin = originIn(layer);
  const kept = frames.filter((_, index) => index < most || (isRoot ? index >= origin : index === origin));
  const omitted = framesOmitted + frames.length - kept.length;
  return { ...layer, message: cut(message, 128 * most), frames: kept, framesOmitted: omitted };
}

function showsOrigin(outer: Layer[], root: Layer): boolean {
  const layers = [...outer, { ...root, frames: root.frames?.slice(0, originIn(root) + 1 || 1) }];
  return fits(stackText({ v: 1, layers }, Infinity), VISIBLE_BYTES);
}

/** A report for `stackText`, shortened only as far as it takes to show the root cause and its origin in the first 2,048 bytes. */
export function originInView(report: Report): Report {
  const at = chainFrom(report, 0).pop()!;
  let outer = report.layers.slice(0, at);
  let root = report.layers[at]!;
  for (let most = 16; most >= 1 && !showsOrigin(outer, root); most /= 2) {
    const kept = outer.filter((_, index) => index === 0 || index >= outer.length - 2 * most);
    outer = kept.map((layer) => shorten(layer, most, false));
    root = shorten(root, most, true);
  }
  return { v: 1, layers: [...outer, root, ...report.layers.slice(at + 1)] };
}
