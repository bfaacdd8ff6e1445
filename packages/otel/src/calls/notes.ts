import { cleanContext, cleanText, createCleaner, show, snapshot } from '@tracefault/core/internal';
import { carrier, scopes } from '../occurrence/active.ts';
import { scopesFrom } from '../occurrence/scope.ts';

const MOST_BREADCRUMBS = 50;

/** Notes a step, which later errors of the same request or job show. The latest 50 are kept. */
export function breadcrumb(message: string, data?: object): void {
  const { breadcrumbs } = carrier().getStore() ?? scopes.global;
  const cleaner = createCleaner();
  const clean = data && { data: cleanContext(snapshot(data), cleaner) };
  breadcrumbs.push({ time: Date.now(), message: cleanText(show(message), cleaner, 1024), ...clean });
  if (breadcrumbs.length > MOST_BREADCRUMBS) breadcrumbs.shift();
}

/**
 * Adds context to every later error; a key set to `undefined` is removed.
 * Inside a request or a `withContext` it applies to that alone, so that one user's id never lands on another's error.
 */
export function setContext(context: object): void {
  const holder = scopesFrom(carrier().getStore()).find((scope) => scope.context) ?? scopes.global;
  holder.context = { ...holder.context, ...snapshot(context) };
}
