import type { Span } from '@opentelemetry/api';
import { causeOf, isObject, safely, stateOf } from '@tracefault/core/internal';
import type { Scope } from '../scope/scope.ts';
import type { Occurrence } from './occurrence.ts';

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

const PRIMITIVE = {};

/** A value's key in a memory. Primitives share one, so only the latest of them is remembered. */
export function keyOf(value: unknown): object {
  return isObject(value) ? value : PRIMITIVE;
}

/** An error and its causes, outermost first, as far as a failure could have gained layers. */
export function causeChain(error: unknown): unknown[] {
  const chain = [error];
  for (let causes; chain.length < 100 && (causes = causeOf(chain.at(-1))).length > 0;) chain.push(causes[0]);
  return chain;
}

/** Whether a value is made to be thrown many times, so that meeting it twice says nothing. */
export function isConstant(value: unknown): boolean {
  return stateOf(value)?.traits.stack === false || !!safely(() => Object.isFrozen(value));
}

/** The innermost known origin along a cause chain. */
export function originOf(chain: readonly unknown[], memory: Memory): Origin | undefined {
  let found: Origin | undefined;
  for (const error of chain) {
    const made = stateOf(error)?.origin as Origin | undefined;
    found = made ?? (isObject(error) ? memory.origins.get(error) : undefined) ?? found;
  }
  return found;
}
