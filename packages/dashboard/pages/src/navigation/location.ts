import { useLayoutEffect, useState } from 'preact/hooks';
import { BASE } from '../api/base.ts';

/** Goes to a view without loading the page again. With `replaces`, going back skips the present view. */
export function navigate(href: string, replaces = false): void {
  const from = location.pathname;
  history[replaces ? 'replaceState' : 'pushState'](null, '', href);
  dispatchEvent(new PopStateEvent('popstate'));
  if (location.pathname !== from) scrollTo(0, 0);
}

/** The current URL, without the public path. Plain clicks on links to other views stay in the page. */
export function useLocation(): URL {
  const [href, setHref] = useState(location.href);
  useLayoutEffect(() => {
    const update = (): void => setHref(location.href);
    addEventListener('popstate', update);
    addEventListener('click', follow);
    return () => {
      removeEventListener('popstate', update);
      removeEventListener('click', follow);
    };
  }, []);
  const url = new URL(href);
  if (`${url.pathname}/`.startsWith(`${BASE}/`)) url.pathname = url.pathname.slice(BASE.length);
  return url;
}

function follow(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  if (!link || link.origin !== location.origin || link.target || link.hash) return;
  if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  navigate(link.href);
}
