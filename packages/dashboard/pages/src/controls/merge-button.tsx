import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { request } from '../api/request.ts';

interface Props {
  action: 'merge' | 'unmerge';
  ids: string[];
  label: string;
  onChanged: () => void;
}

/** Merges issues, or undoes a merge. */
export function MergeButton({ action, ids, label, onChanged }: Props): VNode {
  const [problem, setProblem] = useState('');
  async function change(): Promise<void> {
    try {
      await request(`/issues/${action}`, 'POST', { ids });
      setProblem('');
      onChanged();
    } catch (error) {
      setProblem(`The change failed. ${(error as Error).message}`);
    }
  }
  return (
    <>
      <button onClick={() => void change()}>{label}</button>
      {problem && (
        <span role="alert" class="danger">
          {problem}
        </span>
      )}
    </>
  );
}
