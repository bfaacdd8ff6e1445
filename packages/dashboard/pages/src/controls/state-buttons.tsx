import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { ApiIssue, ChosenState } from '../api/shapes.ts';

const ACTIONS = [
  ['resolved', 'Resolve'],
  ['muted', 'Mute'],
  ['open', 'Reopen'],
] as const;
const IDS_PER_REQUEST = 100;

/** Resolves, mutes or reopens issues, offering only what would change one. */
export function StateButtons({ issues, onChanged }: { issues: ApiIssue[]; onChanged: () => void }): VNode {
  const [problem, setProblem] = useState('');
  async function change(state: ChosenState): Promise<void> {
    const ids = issues.map(({ id }) => id);
    try {
      while (ids.length > 0) await request('/issues', 'PATCH', { ids: ids.splice(0, IDS_PER_REQUEST), state });
      setProblem('');
      onChanged();
    } catch (error) {
      setProblem(`The change failed. ${(error as Error).message}`);
    }
  }
  const offered = ACTIONS.filter(([to]) => issues.some(({ state }) => (state === 'regressed' ? 'open' : state) !== to));
  return (
    <div class="row">
      {offered.map(([state, label]) => (
        <button class={state === 'resolved' ? 'primary' : ''} onClick={() => void change(state)}>
          {label}
        </button>
      ))}
      {problem && (
        <span role="alert" class="danger">
          {problem}
        </span>
      )}
    </div>
  );
}
