import { AsyncLocalStorage } from 'node:async_hooks';
import { type Scope, registry } from '@tracefault/otel/internal';

/** What carries scopes in Node. It is our own, so that it works whether or not OpenTelemetry has a context manager. */
export function storage(): AsyncLocalStorage<Scope> {
  return (registry.carrier ??= new AsyncLocalStorage<Scope>()) as AsyncLocalStorage<Scope>;
}

/** A request's scope, with the fields that an adapter will set, since adding them later costs an allocation. */
export function newRequestScope(parent: Scope | undefined): Scope {
  const breadcrumbs = parent ? [...parent.breadcrumbs] : [];
  return { parent, context: {}, breadcrumbs, request: false, open: false };
}
