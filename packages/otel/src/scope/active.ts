import { context, createContextKey } from '@opentelemetry/api';
import { type ScopeCarrier, registry } from '../calls/client.ts';
import type { Scope } from './scope.ts';

const KEY = /* @__PURE__ */ createContextKey('tracefault.scope');

/** Without a runtime package, a scope travels in OpenTelemetry's context. */
const inContext: ScopeCarrier = {
  getStore: () => context.active().getValue(KEY) as Scope | undefined,
  run: (scope, fn) => context.with(context.active().setValue(KEY, scope), fn),
};

/** What carries scopes in this program. */
export function carrier(): ScopeCarrier {
  return registry().carrier ?? inContext;
}
