import type { Frame, Report } from '@tracefault/core';
import { chainFrom } from '@tracefault/core/internal';

/** The frame that is nearest to a report's root cause: of the app's own, or else of any code. */
export function nearestFrame(report: Report): Frame | undefined {
  const frames = chainFrom(report, 0)
    .reverse()
    .flatMap((index) => report.layers[index]?.frames ?? []);
  return frames.find(({ inApp }) => inApp) ?? frames[0];
}
