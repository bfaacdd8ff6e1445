import { cleanContext, cleanText, createCleaner, forIncidental, show, snapshot } from '@tracefault/core/internal';
import { activeNotes, scopes } from '../occurrence/active.ts';
import { type Notes, scopesFrom } from '../occurrence/scope.ts';

/** How many breadcrumbs are kept. */
export const MOST_BREADCRUMBS = 50;

/** Notes a step, which later errors of the same request or job show. The latest 50 are kept. */
export function breadcrumb(message: string, data?: object): void {
  addBreadcrumb(activeNotes('add'), message, data);
}

/**
 * Adds context to every later error; a key set to `undefined` is removed.
 * Inside a request or a `withContext` it applies to that alone, so that one user's id never lands on another's error.
 */
export function setContext(context: object): void {
  addContext(scopesFrom(activeNotes('add')).find((scope) => scope.context) ?? scopes.global, context);
}

/** `breadcrumb`, for chosen notes. */
export function addBreadcrumb({ breadcrumbs }: Notes, message: string, data?: object, time: number = Date.now()): void {
  const cleaner = createCleaner();
  const clean = data && { data: cleanContext(snapshot(data), cleaner) };
  breadcrumbs.push({ time, message: cleanText(show(message), forIncidental(cleaner), 1024), ...clean });
  if (breadcrumbs.length > MOST_BREADCRUMBS) breadcrumbs.shift();
}

/** `setContext`, for chosen notes. */
export function addContext(notes: Notes, context: object): void {
  notes.context = { ...notes.context, ...snapshot(context) };
}
