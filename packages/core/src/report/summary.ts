import type { Relation } from '../inspect/tree.ts';
import { MOST_STRING_BYTES, cut, fits } from '../value/limits.ts';
import { childrenOf } from './chain.ts';
import type { Report } from './report.ts';

/** A report's messages on one line. */
export function summarizeReport(report: Report): string {
  const whole = line(report, 0, []);
  // Past the limit every layer gets an equal share, so that a long outer message cannot push out the root cause.
  return fits(whole, MOST_STRING_BYTES)
    ? whole
    : cut(line(report, 0, [], MOST_STRING_BYTES / report.layers.length - 4));
}

/** Whether `outer` quotes `inner`. A short text counts only at the end, where it is no accident. */
function quotes(outer: string, inner: string): boolean {
  return inner.length < 10 ? `: ${outer}`.endsWith(`: ${inner}`) : outer.includes(inner);
}

function line(report: Report, index: number, above: readonly string[], bytes?: number): string {
  const { message, code, type, role, layersOmitted } = report.layers[index]!;
  const own =
    cut(/[\r\n]/.test(message) ? message.trim().split(/\s+/).join(' ') : message, bytes) ||
    (childrenOf(report, index).length ? '' : String(code ?? type));
  const lines = (relation: Relation): string[] =>
    childrenOf(report, index, relation)
      .map((child) => line(report, child, [...above, own], bytes))
      .filter(Boolean);
  const members = [...new Set(lines('member'))];
  const suppressed = lines('suppressed').join('; ');
  const parts = [
    layersOmitted && `(${layersOmitted} more)`,
    // Two wraps with the same words, as in a recursion, are two steps.
    (role === 'wrap' || !above.some((outer) => quotes(outer, own))) && own,
    members[1] ? `[${members.join('; ')}]` : members[0],
    ...lines('cause'),
  ];
  return parts.filter(Boolean).join(': ') + (suppressed && ` (suppressed: ${suppressed})`);
}
