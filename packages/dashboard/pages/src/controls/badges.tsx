import type { VNode } from 'preact';
import type { ApiIssue } from '../api/shapes.ts';
import { counted, moment } from '../text/quantities.ts';

function stateOf({ state, inNextRelease, until, forEvents }: ApiIssue): string {
  const ends = [
    inNextRelease && 'in the next release',
    until && `until ${moment(until)}`,
    forEvents && `for ${counted(forEvents, 'more event')}`,
  ];
  return [state, ends.filter(Boolean).join(' or ')].join(' ').trim();
}

/** What is out of the ordinary about an issue. */
export function Badges({ issue }: { issue: ApiIssue }): VNode {
  const { state, severity, handled, merged } = issue;
  return (
    <>
      {state !== 'open' && <span class={`badge ${state}`}>{stateOf(issue)}</span>}
      {severity !== 'error' && <span class={`badge ${severity}`}>{severity}</span>}
      {handled === false && <span class="badge unhandled">unhandled</span>}
      {merged && <span class="badge">{merged.length} merged</span>}
    </>
  );
}
