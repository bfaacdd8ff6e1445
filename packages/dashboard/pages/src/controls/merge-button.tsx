import type { VNode } from 'preact';
import { request } from '../api/request.ts';
import { useAction } from '../api/use-action.ts';
import { Problem } from './problem.tsx';

interface Props {
  action: 'merge' | 'unmerge';
  ids: string[];
  label: string;
  onChanged: (answer: unknown) => void;
}

/** Merges issues, or undoes a merge. */
export function MergeButton({ action, ids, label, onChanged }: Props): VNode {
  const change = useAction();
  return (
    <>
      <button onClick={() => change.run(() => request(`/issues/${action}`, 'POST', { ids }).then(onChanged))}>
        {label}
      </button>
      <Problem of={change} />
    </>
  );
}
