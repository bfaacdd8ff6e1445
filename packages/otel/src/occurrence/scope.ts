import type { Span } from '@opentelemetry/api';
import type { Breadcrumb } from '@tracefault/core';
import type { Occurrence } from './occurrence.ts';

/** What `setContext` and `breadcrumb` have noted for later errors. */
export interface Notes {
  /** Absent where `setContext` applies further out, as in a span's scope. */
  context?: object;
  breadcrumbs: Breadcrumb[];
}

/** A stretch of work that errors belong to: a request, a `withContext` or a `withSpan`. */
export interface Scope extends Notes {
  parent?: Scope;
  /** The span of a `withSpan`. */
  span?: Span;
  /** Whether it will record what is thrown out of it, so that an error seen inside may still gain layers. */
  open?: boolean;
  /** Whether it is a request that is watched, or that an adapter answers. */
  request?: boolean;
  /** The HTTP status that such a request has for an error. Below 500, the error is the client's. */
  statusOf?: (error: unknown) => number;
  /** The error that has left such a request's handler, and its status. */
  failure?: { error: unknown; status: number };
  /** Kept on the outermost scope, so that concurrent requests never meet in it. */
  memory?: Memory;
}

/** Where an error was made, or first left a scope. */
export interface Origin {
  span?: Span;
  scope?: Scope;
}

/** What is known about thrown values. It is kept beside them, because an error is never changed. */
export interface Memory {
  occurrences: WeakMap<object, Occurrence>;
  origins: WeakMap<object, Origin>;
}

/** The memory of the outermost scope around `scope`. */
export function memoryOf(scope: Scope): Memory {
  while (scope.parent) scope = scope.parent;
  return (scope.memory ??= { occurrences: new WeakMap(), origins: new WeakMap() });
}

/** The scope itself and all around it, innermost first. */
export function scopesFrom(scope: Scope | undefined): Scope[] {
  const scopes: Scope[] = [];
  for (; scope; scope = scope.parent) scopes.push(scope);
  return scopes;
}

/** Whether `inner` is `outer` or lies inside it. Everything lies inside `undefined`. */
export function isWithin(inner: Scope | undefined, outer: Scope | undefined): boolean {
  return !outer || scopesFrom(inner).includes(outer);
}
