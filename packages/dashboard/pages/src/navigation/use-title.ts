import { useEffect } from 'preact/hooks';
import { visible } from '../../../src/views/text.ts';

/** Names the tab and its history entry. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${visible(title.slice(0, 120))} · tracefault`;
  }, [title]);
}
