import { MOST_REPORT_BYTES, cut, fits } from '../value/limits.ts';
import { chainFrom, decidingIndex } from './chain.ts';
import type { Layer, Report } from './report.ts';

function size(value: unknown): number {
  return JSON.stringify(value).length;
}

// Each step gives up something, in the order of what a reader misses least, and says whether it could.
// `excess` is a lower bound of the bytes that must go.
const STEPS: readonly ((report: Report, excess: number) => unknown)[] = [
  function dropSourceLines(report) {
    for (const layer of report.layers) {
      layer.frames &&= layer.frames.map(({ source, ...frame }) => {
        if (source) countOmitted(report, 'sourceLines');
        return frame;
      });
    }
  },
  function dropOldBreadcrumbs(report, excess) {
    const crumbs = [...(report.breadcrumbs ?? [])];
    while (excess > 0 && crumbs.length > 0) {
      excess -= size(crumbs.shift());
      countOmitted(report, 'breadcrumbs');
    }
    if (report.breadcrumbs) report.breadcrumbs = crumbs;
    return crumbs.length > 0;
  },
  // The outermost layer, the deciding one and the root cause stay.
  function dropMiddleLayers(report, excess) {
    const needed = [0, decidingIndex(report), chainFrom(report, 0).pop()];
    for (let index = report.layers.length - 1; index > 0 && excess > 0; index--) {
      if (!needed.includes(index)) excess -= size(dropLayer(report, index));
    }
    return excess <= 0;
  },
  function dropLargestContext(report, excess) {
    const fields = [report, ...report.layers].flatMap((holder) => {
      if (!holder.context) return [];
      const context = { ...holder.context };
      holder.context = context;
      return Object.entries(context).map((field) => [size(field), context, field[0]] as const);
    });
    for (const [bytes, context, key] of fields.sort((a, b) => b[0] - a[0])) {
      if (excess <= 0) break;
      excess -= bytes;
      delete context[key];
      countOmitted(report, 'contextKeys');
    }
    return excess <= 0;
  },
  function shortenWhatIsLeft(report) {
    for (const layer of report.layers) {
      keepFrames(layer, 3);
      for (const key of ['message', 'hint', 'publicMessage'] as const) layer[key] &&= cut(layer[key], 512);
    }
  },
];

/** Shrinks a report in place until it takes at most `bytes`, counting what goes, and returns its JSON. */
export function fitReport(report: Report, bytes: number = MOST_REPORT_BYTES): string {
  let json = JSON.stringify(report);
  for (const step of STEPS) {
    for (let again: unknown = true; again && !fits(json, bytes); json = JSON.stringify(report)) {
      again = step(report, Math.max(json.length - bytes, bytes / 64));
    }
  }
  return json;
}

/** Counts something that a report has lost. */
function countOmitted(report: Report, what: keyof NonNullable<Report['omitted']>): void {
  report.omitted = { ...report.omitted, [what]: (report.omitted?.[what] ?? 0) + 1 };
}

/** Takes a layer out and returns it. Its children hang from its parent. */
function dropLayer(report: Report, index: number): Layer {
  const dropped = report.layers.splice(index, 1)[0]!;
  const { parent, relation, layersOmitted = 0 } = dropped;
  for (const layer of report.layers.slice(index)) {
    if (layer.parent === index) {
      Object.assign(layer, { parent, relation, layersOmitted: (layer.layersOmitted ?? 0) + layersOmitted + 1 });
    } else if (layer.parent! > index) layer.parent!--;
  }
  countOmitted(report, 'layers');
  return dropped;
}

/** Keeps a layer's innermost frames, and counts the rest. */
export function keepFrames<T extends Pick<Layer, 'frames' | 'framesOmitted'>>(layer: T, most: number): T {
  const { frames = [], framesOmitted = 0 } = layer;
  layer.framesOmitted = framesOmitted + frames.slice(most).length || undefined;
  layer.frames = frames[0] && frames.slice(0, most);
  return layer;
}
