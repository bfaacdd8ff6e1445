import { useLayoutEffect } from 'preact/hooks';

/** Runs an action for a plain key, unless the reader is typing. */
export function useKeys(actions: Record<string, () => void>): void {
  useLayoutEffect(() => {
    function press(event: KeyboardEvent): void {
      const typing = (event.target as Element).matches(
        'input:not([type=checkbox]), select, textarea, dialog, dialog *',
      );
      const action = actions[event.key];
      if (!action || typing || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    }
    addEventListener('keydown', press);
    return () => removeEventListener('keydown', press);
  });
}
