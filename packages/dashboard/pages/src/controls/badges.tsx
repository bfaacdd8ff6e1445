import type { VNode } from 'preact';
import type { ApiIssue } from '../api/shapes.ts';

/** What is out of the ordinary about an issue. */
export function Badges({ issue: { state, severity, handled, merged } }: { issue: ApiIssue }): VNode {
  return (
    <>
      {state !== 'open' && <span class={`badge ${state}`}>{state}</span>}
      {severity !== 'error' && <span class={`badge ${severity}`}>{severity}</span>}
      {handled === false && <span class="badge unhandled">unhandled</span>}
      {merged && <span class="badge">{merged.length} merged</span>}
    </>
  );
}
