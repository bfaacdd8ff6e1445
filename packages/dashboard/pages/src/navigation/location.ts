import { useLayoutEffect, useState } from 'preact/hooks';
import { BASE } from '../api/base.ts';
import { notePosition, restorePosition, type Position } from './position.ts';

/** What an entry of the browser's history holds besides its URL. It outlasts a reload. */
export interface Entry {
  key: string;
  /** The issues on the pages of the list that came before. */
  seen?: string[];
}

const positions = new Map<string, Position>();
const newKey = (): string => Math.random().toString(36).slice(2);

/** The entry that is shown. */
export function currentEntry(): Entry {
  if (!history.state) history.replaceState({ key: newKey() }, '');
  return history.state as Entry;
}

/** Goes to a view without loading the page again. With `replaces`, going back skips the present view. */
export function navigate(href: string, { replaces = false, seen }: { replaces?: boolean; seen?: string[] } = {}): void {
  const isSame = new URL(href, location.href).href === location.href;
  history[replaces || isSame ? 'replaceState' : 'pushState']({ key: newKey(), seen } satisfies Entry, '', href);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** The current URL, without the public path. Plain clicks on links to other views stay in the page. */
export function useLocation(): URL {
  const [, setKey] = useState(currentEntry().key);
  useLayoutEffect(() => {
    let shown = { key: currentEntry().key, path: location.pathname };
    function update(): void {
      const { key } = currentEntry();
      positions.set(shown.key, notePosition());
      const position = positions.get(key) ?? (location.pathname === shown.path ? undefined : { scroll: 0 });
      restorePosition(position);
      shown = { key, path: location.pathname };
      setKey(key);
    }
    // The browser would scroll before a view has its rows.
    history.scrollRestoration = 'manual';
    addEventListener('popstate', update);
    addEventListener('click', follow);
    return () => {
      removeEventListener('popstate', update);
      removeEventListener('click', follow);
    };
  }, []);
  const url = new URL(location.href);
  if (`${url.pathname}/`.startsWith(`${BASE}/`)) url.pathname = url.pathname.slice(BASE.length);
  return url;
}

/** Whether a click on a link asks for it in this tab. The browser is then kept from following it. */
export function takeClick(event: MouseEvent): boolean {
  if (event.defaultPrevented || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return false;
  event.preventDefault();
  return true;
}

function follow(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  if (link?.origin === location.origin && !link.target && !link.hash && takeClick(event)) navigate(link.href);
}
