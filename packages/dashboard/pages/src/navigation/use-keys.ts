import { useLayoutEffect } from 'preact/hooks';
import { isLoading } from './position.ts';

const bound = new Map<string, () => void>();
/** Keys that were pressed before the view that knows them had loaded. */
const waiting: string[] = [];

/** One at a time, since each key may begin to load something else. */
function runWaiting(): void {
  const action = bound.get(waiting[0]!);
  if (action || !isLoading()) waiting.shift();
  action?.();
  if (waiting.length > 0) setTimeout(runWaiting, 10);
}

function press(event: KeyboardEvent): void {
  const isTyping = (event.target as Element).matches('input:not([type=checkbox]), select, textarea, dialog, dialog *');
  if (isTyping || event.ctrlKey || event.metaKey || event.altKey || event.key.length > 1) return;
  if (bound.has(event.key)) event.preventDefault();
  if (waiting.push(event.key) === 1) runWaiting();
}

/** Listens for the keys of `useKeys`. */
export function listenForKeys(): void {
  addEventListener('keydown', press);
}

/** Runs an action for a plain key, unless the reader is typing. */
export function useKeys(actions: Record<string, () => void>): void {
  useLayoutEffect(() => {
    for (const [key, action] of Object.entries(actions)) bound.set(key, action);
    return () => Object.keys(actions).forEach((key) => bound.delete(key));
  });
}
