import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { type Scope, registry } from '@tracefault/otel/internal';

/** What carries scopes in Node. It is our own, so that it works whether or not OpenTelemetry has a context manager. */
export function storage(): AsyncLocalStorage<Scope> {
  return (registry.carrier ??= new AsyncLocalStorage<Scope>()) as AsyncLocalStorage<Scope>;
}

const REQUEST_START = 'http.server.request.start';

/** A request's scope, with the fields that an adapter will set, since adding them later costs an allocation. */
export function newRequestScope(parent: Scope | undefined): Scope {
  const breadcrumbs = parent ? [...parent.breadcrumbs] : [];
  return { parent, context: {}, breadcrumbs, request: false, open: false };
}

/**
 * Gives every request of every `node:http` server a scope of its own, with or without an adapter, so that its
 * breadcrumbs and `setContext` stay with it. Returns the function that undoes this.
 */
export function isolateRequests(): () => void {
  const scopes = storage();
  const enter = (): void => scopes.enterWith(newRequestScope(undefined));
  subscribe(REQUEST_START, enter);
  return () => void unsubscribe(REQUEST_START, enter);
}
