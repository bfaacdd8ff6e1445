import { addBreadcrumb, addContext } from '@tracefault/otel/internal';
import { page } from '../setup/page.ts';

/** Notes a step, which later errors show. The latest 50 are kept. */
export function breadcrumb(message: string, data?: object): void {
  addBreadcrumb(page, message, data);
}

/** Adds context to every later error; a key set to `undefined` is removed. */
export function setContext(context: object): void {
  addContext(undefined, page, context);
}
