import { type Context, createContextKey } from '@opentelemetry/api';
import { type Scope, apiGlobal } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';

// A diagnostics channel tells of a request, but cannot run its handler in a context. So the context travels in the
// request's scope, which also brings it to the listeners on the request that Node would run in their socket's.

type TracedScope = Scope & { traced?: { outer: Context; context: () => Context } };

const NO_KEY = createContextKey('tracefault.none');

function tracedRequest(): TracedScope['traced'] {
  let scope: TracedScope | undefined = storage().getStore();
  while (scope?.parent) scope = scope.parent;
  return scope?.traced;
}

/** Makes what `context` returns active throughout a request's scope, in place of the one that its server runs in. */
export function activateIn(scope: TracedScope, context: () => Context, outer: Context): void {
  scope.traced = { outer, context };
}

/** Teaches the registered context manager what `activateIn` says. Returns the function that undoes this. */
export function carryRequestContexts(): () => void {
  const manager = apiGlobal()?.context;
  if (!manager) return () => {};
  const [active, enter] = [manager.active.bind(manager), manager.with.bind(manager)];
  manager.active = () => {
    const [entered, request] = [active(), tracedRequest()];
    return entered === request?.outer ? request.context() : entered;
  };
  manager.with = (context, ...rest) => {
    // An app that enters the outer context on purpose gets a copy, which `active` does not take for the server's.
    const request = tracedRequest();
    const isOuter = request && context === request.outer;
    return enter(isOuter ? context.deleteValue(NO_KEY) : context, ...rest);
  };
  return () => void Object.assign(manager, { active, with: enter });
}
