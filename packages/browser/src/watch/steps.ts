import { cleanUrl, readText, redactMessage } from '@tracefault/core/internal';
import { noteStep } from '../host/notes.ts';
import { listen, patch } from '../page/patch.ts';

/** Leaves a breadcrumb for each click. */
export function watchClicks(): void {
  listen('click', ({ target }) => {
    // Never an element's text, value or other attributes: any of them may hold what the user typed.
    const element = (target as Element).closest('a,button') ?? (target as Element);
    const id = element.getAttribute('id');
    noteStep(
      undefined,
      `click ${[element.localName + (id ? `#${id}` : ''), ...element.classList].slice(0, 4).join('.')}`,
    );
  });
}

/** Leaves a breadcrumb for each change of the page's URL. */
export function watchNavigation(): void {
  let from = cleanUrl(location.href);
  const navigated = (): void => {
    const to = cleanUrl(location.href);
    if (to !== from) noteStep(undefined, `navigate ${to}`, { from: redactMessage(from) });
    from = to;
  };
  listen('popstate', navigated);
  for (const name of ['pushState', 'replaceState']) patch(globalThis.History?.prototype, name, () => navigated);
}

/** Leaves a breadcrumb for each line on the console. */
export function watchConsole(): void {
  for (const level of ['log', 'info', 'warn', 'error']) {
    // Only the first argument, which is the programmer's text. Later ones are data, such as a form's.
    patch(console, level, ([first]: unknown[], _, script) => {
      const text = typeof first === 'string' ? first : (readText(first, 'message') ?? typeof first);
      noteStep(script, `console.${level} ${text}`);
    });
  }
}
