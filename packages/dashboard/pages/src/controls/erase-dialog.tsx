import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { request } from '../api/request.ts';
import type { Erased } from '../api/shapes.ts';
import { useAction } from '../api/use-action.ts';
import { Problem } from './problem.tsx';

interface Props {
  title: string;
  /** What a DELETE request erases. */
  path: string;
  children: ComponentChildren;
  onErased: (erased: Erased) => void;
  onClose: () => void;
}

/** Asks before something is erased, and stays open while it is. */
export function EraseDialog({ title, path, children, onErased, onClose }: Props): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const action = useAction();
  useLayoutEffect(() => dialog.current!.showModal(), []);
  const erase = (): Promise<void> => request<Erased>(path, 'DELETE').then(onErased);
  return (
    <dialog ref={dialog} class="card" aria-labelledby="erase-title" onClose={onClose}>
      <h2 id="erase-title">{title}</h2>
      {children}
      <p>Their titles, context and traces go too, from the disk as well. This cannot be undone.</p>
      <div class="row">
        <button autofocus aria-disabled={action.isRunning} onClick={() => action.isRunning || dialog.current!.close()}>
          Cancel
        </button>
        <button class="destructive" aria-disabled={action.isRunning} onClick={() => action.run(erase)}>
          {action.isRunning ? 'Erasing…' : 'Erase for good'}
        </button>
        <Problem of={action} />
      </div>
    </dialog>
  );
}
