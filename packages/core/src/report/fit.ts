import { decidingIndex, rootIndex } from './chain.ts';
import { LIMITS, cut, fits } from './limits.ts';
import type { Layer, Report } from './report.ts';

type Omitted = keyof NonNullable<Report['omitted']>;

function count(report: Report, what: Omitted, number: number): void {
  if (number > 0) report.omitted = { ...report.omitted, [what]: (report.omitted?.[what] ?? 0) + number };
}

function size(value: unknown): number {
  return JSON.stringify(value).length;
}

// Each step gives up something, in the order of what a reader misses least, and says whether it could.
// `excess` is a lower bound of the bytes that must go.
const STEPS: readonly ((report: Report, excess: number) => unknown)[] = [
  function dropSourceLines(report) {
    for (const layer of report.layers) {
      layer.frames &&= layer.frames.map(
        ({ source, ...frame }) => (count(report, 'sourceLines', source ? 1 : 0), frame),
      );
    }
  },
  function dropOldBreadcrumbs(report, excess) {
    const crumbs = [...(report.breadcrumbs ?? [])];
    for (; excess > 0 && crumbs.length > 0; count(report, 'breadcrumbs', 1)) excess -= size(crumbs.shift());
    if (report.breadcrumbs) report.breadcrumbs = crumbs;
    return crumbs.length > 0;
  },
  function dropMiddleLayers(report, excess) {
    const needed = [0, decidingIndex(report), rootIndex(report)].map((index) => report.layers[index]);
    for (let index = report.layers.length; index-- && excess > 0;) {
      if (!needed.includes(report.layers[index])) excess -= size(removeLayer(report, index));
    }
    return excess <= 0;
  },
  function dropLargestContext(report, excess) {
    const fields = [report, ...report.layers].flatMap((holder) =>
      Object.entries((holder.context &&= { ...holder.context }) ?? {}).map(
        (field) => [size(field), holder.context!, field[0]] as const,
      ),
    );
    for (const [bytes, context, key] of fields.sort((a, b) => b[0] - a[0])) {
      if (excess <= 0) break;
      excess -= bytes;
      delete context[key];
      count(report, 'contextKeys', 1);
    }
    return excess <= 0;
  },
  function shortenWhatIsLeft(report) {
    for (const layer of report.layers) {
      const extra = (layer.frames?.length ?? 0) - 3;
      if (extra > 0) layer.framesOmitted = (layer.framesOmitted ?? 0) + extra;
      layer.frames &&= layer.frames.slice(0, 3);
      for (const key of ['message', 'hint', 'publicMessage'] as const) layer[key] &&= cut(layer[key], 512);
    }
  },
];

/** Takes a layer out, and hangs its children from its parent. */
function removeLayer(report: Report, index: number): Layer {
  const [removed] = report.layers.splice(index, 1) as [Layer];
  for (const layer of report.layers.slice(index)) {
    if (layer.parent === index) {
      const layersOmitted = (layer.layersOmitted ?? 0) + (removed.layersOmitted ?? 0) + 1;
      Object.assign(layer, { parent: removed.parent, relation: removed.relation, layersOmitted });
    } else if (layer.parent! > index) layer.parent!--;
  }
  count(report, 'layers', 1);
  return removed;
}

/** Shrinks a report in place until it takes at most `bytes`, counting what goes, and returns its JSON. */
export function fitReport(report: Report, bytes: number = LIMITS.report): string {
  let json = JSON.stringify(report);
  for (const step of STEPS) {
    for (let again: unknown = true; again && !fits(json, bytes); json = JSON.stringify(report)) {
      again = step(report, Math.max(json.length - bytes, bytes / 64));
    }
  }
  return json;
}
