import type { ErrorJson } from '../fault/fault.ts';
import { kindOf } from '../inspect/decide.ts';
import type { Relation } from '../inspect/tree.ts';
import { buildReport } from '../report/build.ts';
import { childrenOf } from '../report/chain.ts';
import { fitReport } from '../report/fit.ts';
import type { Report } from '../report/report.ts';
import { summarizeReport } from '../report/summary.ts';

/** An error and its causes as nested, redacted JSON. */
export function toErrorJson(error: unknown): ErrorJson {
  const report = buildReport(error);
  fitReport(report);
  // Through JSON, which drops the fields that are undefined.
  return JSON.parse(JSON.stringify({ ...nest(report, 0), kind: kindOf(error) })) as ErrorJson;
}

function nest(report: Report, index: number): ErrorJson {
  const layer = report.layers[index]!;
  const children = (relation: Relation): ErrorJson[] =>
    childrenOf(report, index, relation).map((child) => nest(report, child));
  const [cause] = children('cause');
  const errors = children('member');
  const identity = layer.role === 'wrap' ? cause : layer;
  return {
    name: layer.type,
    code: identity?.code,
    kind: identity?.kind,
    // The top message is the one that log viewers show, so a wrap's names its cause, as the live one does.
    message: layer.role === 'wrap' && index === 0 ? summarizeReport(report) : layer.message,
    context: layer.context,
    cause,
    errors: errors.length > 0 ? errors : undefined,
    suppressed: children('suppressed')[0],
  };
}
