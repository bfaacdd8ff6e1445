import { childrenOf } from '../report/chain.ts';
import { LIMITS, cut, fits } from '../report/limits.ts';
import type { Relation, Report } from '../report/report.ts';

/** A report's messages on one line, from the layer at `start` down. */
export function summarizeReport(report: Report, start = 0): string {
  const { type, code } = report.layers[start]!;
  const whole = line(report, start, [], LIMITS.string) || String(code ?? type);
  // Past the limit every layer gets an equal share, so that a long outer message cannot push out the root cause.
  return fits(whole, LIMITS.string) ? whole : cut(line(report, start, [], LIMITS.string / report.layers.length - 4));
}

/** Whether `outer` quotes `inner`. A short text counts only at the end, where it is no accident. */
function quotes(outer: string, inner: string): boolean {
  return outer === inner || (inner.length < 10 ? outer.endsWith(`: ${inner}`) : outer.includes(inner));
}

function line(report: Report, index: number, above: readonly string[], bytes: number): string {
  const layer = report.layers[index]!;
  const children = childrenOf(report, index);
  const message = cut(
    /[\r\n]/.test(layer.message) ? layer.message.trim().split(/\s+/).join(' ') : layer.message,
    bytes,
  );
  const own = message || (children.length > 0 ? '' : String(layer.code ?? layer.type));
  // Two wraps with the same words, as in a recursion, are two steps.
  const isRepeat = layer.role !== 'wrap' && above.some((outer) => quotes(outer, own));

  const said = [...above, own];
  const lines = (relation: Relation): string[] =>
    children
      .filter((child) => (report.layers[child]!.relation ?? 'cause') === relation)
      .map((child) => line(report, child, said, bytes))
      .filter(Boolean);
  const [members, suppressed] = [[...new Set(lines('member'))], lines('suppressed')];
  const parts = [
    layer.layersOmitted ? `(${layer.layersOmitted} more)` : '',
    isRepeat ? '' : own,
    members.length > 1 ? `[${members.join('; ')}]` : members[0],
    ...lines('cause'),
  ];
  return parts.filter(Boolean).join(': ') + (suppressed.length > 0 ? ` (suppressed: ${suppressed.join('; ')})` : '');
}
