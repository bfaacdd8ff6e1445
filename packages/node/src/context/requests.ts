import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { storage } from './storage.ts';

const REQUEST_START = 'http.server.request.start';

/**
 * Gives every request of every `node:http` server a scope of its own, with or without an adapter, so that its
 * breadcrumbs and `setContext` stay with it. Returns the function that undoes this.
 */
export function isolateRequests(): () => void {
  const scopes = storage();
  const enter = (): void => scopes.enterWith({ context: {}, breadcrumbs: [] });
  subscribe(REQUEST_START, enter);
  return () => void unsubscribe(REQUEST_START, enter);
}
