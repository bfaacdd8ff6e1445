import type { Report } from '../report/report.ts';
import { frameText } from '../stack/frame.ts';
import { cut, fits } from '../value/limits.ts';

/** A report as V8-style stack text of about `bytes` at most, with a `Caused by:` section for every further layer. */
export function stackText(report: Report, bytes: number): string {
  const parts = report.layers.flatMap(({ type, code, message, frames = [], framesOmitted }, index) => [
    `${index ? '\nCaused by: ' : ''}${type}${index && code !== undefined ? ` [${code}]` : ''}${message && `: ${message}`}`,
    frames.map((frame) => `\n    at ${frameText(frame)}`).join('') +
      (framesOmitted ? `\n    ... ${framesOmitted} more` : ''),
  ]);
  const whole = parts.join('');
  // Every part gets an equal share, so that a long outer message cannot push out the root cause.
  return fits(whole, bytes) ? whole : parts.map((part) => cut(part, bytes / parts.length)).join('');
}
