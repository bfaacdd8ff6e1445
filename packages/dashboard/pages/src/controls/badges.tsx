import type { VNode } from 'preact';
import { stateInWords } from '../../../src/views/wording.ts';
import type { ApiIssue } from '../api/shapes.ts';
import { moment } from '../text/quantities.ts';

/** What is out of the ordinary about an issue. */
export function Badges({ issue }: { issue: ApiIssue }): VNode {
  const { state, severity, handled, merged } = issue;
  return (
    <>
      {state !== 'open' && <span class={`badge ${state}`}>{stateInWords(issue, moment)}</span>}
      {severity !== 'error' && <span class={`badge ${severity}`}>{severity}</span>}
      {handled === false && <span class="badge unhandled">unhandled</span>}
      {merged && <span class="badge">{merged.length} merged</span>}
    </>
  );
}
