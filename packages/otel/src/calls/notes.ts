import { carrier } from '../scope/active.ts';
import { addBreadcrumb, addContext } from '../scope/notes.ts';
import { registry } from './client.ts';

/** Notes a step, which later errors of the same request or job show. The latest 50 are kept. */
export function breadcrumb(message: string, data?: object): void {
  addBreadcrumb(carrier().getStore() ?? registry().global, message, data);
}

/**
 * Adds context to every later error; a key set to `undefined` is removed.
 * Inside a request or a `withContext` it applies to that alone, so that one user's id never lands on another's error.
 */
export function setContext(context: object): void {
  addContext(carrier().getStore(), registry().global, context);
}
