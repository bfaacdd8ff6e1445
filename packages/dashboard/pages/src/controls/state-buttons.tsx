import type { ComponentChildren, VNode } from 'preact';
import { request } from '../api/request.ts';
import type { ApiIssue } from '../api/shapes.ts';
import { useAction } from '../api/use-action.ts';
import { Menu } from './menu.tsx';
import { Problem } from './problem.tsx';

const ACTIONS = [
  ['resolved', 'Resolve'],
  ['muted', 'Mute'],
  ['open', 'Reopen'],
] as const;
const MORE = {
  'Resolve in the next release': { state: 'resolved', inNextRelease: true },
  'Mute for 1 hour': { state: 'muted', until: '1h' },
  'Mute for 1 day': { state: 'muted', until: '1d' },
  'Mute for 1 week': { state: 'muted', until: '1w' },
  'Mute for 10 more events': { state: 'muted', forEvents: 10 },
  'Mute for 100 more events': { state: 'muted', forEvents: 100 },
  'Mute for 1,000 more events': { state: 'muted', forEvents: 1000 },
};
const IDS_PER_REQUEST = 100;

interface Props {
  issues: ApiIssue[];
  onChanged: () => void;
  /** Further buttons for the menu. */
  children?: ComponentChildren;
}

/** Resolves, mutes or reopens issues. Each button keeps its place, so that none moves under the pointer. */
export function StateButtons({ issues, onChanged, children }: Props): VNode {
  const action = useAction();
  async function change(body: object): Promise<void> {
    const ids = issues.map(({ id }) => id);
    while (ids.length > 0) await request('/issues', 'PATCH', { ids: ids.splice(0, IDS_PER_REQUEST), ...body });
    onChanged();
  }
  const isPlainly = (to: string, { state, inNextRelease, until, forEvents }: ApiIssue): boolean =>
    (state === 'regressed' ? 'open' : state) === to && !(inNextRelease ?? until ?? forEvents);
  return (
    <div class="row actions">
      {ACTIONS.map(([state, label]) => {
        const isOffered = issues.some((issue) => !isPlainly(state, issue));
        return (
          <button
            key={state}
            class={state === 'resolved' && isOffered ? 'primary' : ''}
            aria-disabled={!isOffered}
            onClick={() => isOffered && action.run(() => change({ state }))}
          >
            {label}
          </button>
        );
      })}
      <Menu key="menu" label="More">
        {Object.entries(MORE).map(([label, body]) => (
          <button onClick={() => action.run(() => change(body))}>{label}</button>
        ))}
        {children}
      </Menu>
      <Problem of={action} />
    </div>
  );
}
