import { useLayoutEffect, useState } from 'preact/hooks';

/** Goes to a view without loading the page again. */
export function navigate(href: string): void {
  const from = location.pathname;
  history.pushState(null, '', href);
  dispatchEvent(new PopStateEvent('popstate'));
  if (location.pathname !== from) scrollTo(0, 0);
}

/** The current URL. Plain clicks on links to other views stay in the page. */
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
  return new URL(href);
}

function follow(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  if (!link || link.origin !== location.origin || link.target || link.hash) return;
  if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  navigate(link.href);
}
