import type { Frame, JsonObject, Report } from '@tracefault/core';
import { chainFrom, cut } from '@tracefault/core/internal';

const MAX_FACETS = 64;
const FACET_BYTES = 256;
const CULPRIT_BYTES = 512;

/** The function and file in which an error arose: the app's own frame that is nearest to the root cause. */
export function culpritOf(report: Report): string | undefined {
  const stacks = chainFrom(report, 0)
    .reverse()
    .map((index) => report.layers[index]?.frames ?? []);
  const first = (test: (frame: Frame) => unknown): Frame | undefined =>
    stacks.find((frames) => frames.some(test))?.find(test);
  const frame = first(({ inApp }) => inApp) ?? first(() => true);
  return frame && cut(frame.function ? `${frame.function} (${frame.file})` : frame.file, CULPRIT_BYTES);
}

/** A report's scalar context as text. An outer layer wins over an inner one, and any layer over the context around. */
export function facetsOf(report: Report): Record<string, string> {
  const facets = new Map<string, string>();
  const add = (context: JsonObject = {}): void => {
    for (const [key, value] of Object.entries(context)) {
      if (typeof value === 'object') continue;
      const name = cut(key, FACET_BYTES);
      if (facets.size < MAX_FACETS || facets.has(name)) facets.set(name, cut(String(value), FACET_BYTES));
    }
  };
  add(report.context);
  for (const layer of report.layers.toReversed()) add(layer.context);
  return Object.fromEntries(facets);
}
