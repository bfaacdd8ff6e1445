import type { VNode } from 'preact';
import type { ApiEvent } from '../api/shapes.ts';
import { counted } from '../text/quantities.ts';

const NOUNS = [
  ['layers', 'layer'],
  ['sourceLines', 'source line'],
  ['breadcrumbs', 'breadcrumb'],
  ['contextKeys', 'context key'],
] as const;

/** What the report lacks, and why. */
export function Omissions({
  event: {
    report: { omitted = {} },
    whole,
    reportProblem,
  },
}: {
  event: ApiEvent;
}): VNode {
  const dropped = NOUNS.flatMap(([key, noun]) => (omitted[key] ? [counted(omitted[key], noun)] : []));
  return (
    <>
      {dropped.length > 0 && <p class="quiet">Left out to stay within the size limits: {dropped.join(', ')}.</p>}
      {reportProblem && <p class="hint">The sender’s report could not be read: {reportProblem}</p>}
      {!whole && <p class="quiet">Rebuilt from OpenTelemetry’s standard exception attributes.</p>}
    </>
  );
}
