import type { Span } from '@opentelemetry/api';
import { type Versioned, shared } from '@tracefault/core/internal';
import { apiGlobal, spanInContext } from '../runtime/opentelemetry.ts';
import { type Notes, type Origin, type Scope, scopesFrom } from './scope.ts';

/** How a runtime carries a scope across calls. */
export interface ScopeCarrier {
  getStore(): Scope | undefined;
  run<T>(scope: Scope, fn: () => T): T;
  /** Where a scope is lost at an `await`: all that work in `scope`, or in none that is known, may lie inside. */
  guessAround?(scope: Scope | undefined): Scope[];
  /** Where work outside every scope is told apart: the notes of the running piece, to read or to add to. */
  taskNotes?(use: 'read' | 'add'): Notes | undefined;
}

/** Version 1 of what all copies of the SDK in one program share. `client/client.ts` adds the clients. */
export interface SharedScopes extends Versioned {
  carrier?: ScopeCarrier;
  /** Outlives any one client, so that context set before `init` counts. */
  global: Scope;
}

/** The program's one global scope and carrier. */
export const scopes = /* @__PURE__ */ shared<SharedScopes>('tracefault.registry', {
  version: 1,
  global: { breadcrumbs: [] },
});

const KEY = /* @__PURE__ */ Symbol.for('tracefault.scope');

/** Without a runtime package, a scope travels in OpenTelemetry's context. */
const inContext: ScopeCarrier = {
  getStore: () => apiGlobal()?.context?.active().getValue(KEY) as Scope | undefined,
  run(scope, fn) {
    const manager = apiGlobal()?.context;
    return manager ? manager.with(manager.active().setValue(KEY, scope), fn) : fn();
  },
};

/** What carries scopes in this program. */
export function carrier(): ScopeCarrier {
  return scopes.carrier ?? inContext;
}

/** The notes of the running work: its scope's, its task's or else the program's. */
export function activeNotes(use: 'read' | 'add'): Notes {
  return carrier().getStore() ?? carrier().taskNotes?.(use) ?? scopes.global;
}

/** The span that OpenTelemetry has made active, or else that of the running `withSpan`. */
export function activeSpan(): Span | undefined {
  return spanInContext() ?? carrier().getStore()?.span;
}

/** Where an error that is made right now comes from. */
export function currentOrigin(): Origin | undefined {
  const scope = carrier().getStore();
  const span = spanInContext() ?? scope?.span;
  return span || scope ? { span, scope } : undefined;
}

/** The scopes that work in `scope` lies inside, itself included. */
export function scopesAround(scope: Scope | undefined): Scope[] {
  return carrier().guessAround?.(scope) ?? scopesFrom(scope);
}
