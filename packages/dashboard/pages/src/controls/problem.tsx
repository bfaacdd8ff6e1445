import type { VNode } from 'preact';
import type { Action } from '../api/use-action.ts';

/** Why a change has failed, if it has. */
export function Problem({ of: { problem } }: { of: Action }): VNode | null {
  return problem ? (
    <span role="alert" class="danger">
      {problem}
    </span>
  ) : null;
}
