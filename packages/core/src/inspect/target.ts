import type { Known } from '../fault/definition.ts';
import { descendsFrom, stateOf } from '../fault/state.ts';
import { isObject, read, readCode, readText, safely } from '../value/read.ts';
import { decidingLayers, isCarrier } from './decide.ts';

/** What an error is compared with: a class, a constant, a code, a `RegExp` on the message, or a predicate. */
export type Target =
  | (abstract new (...args: never[]) => unknown)
  | ((error: unknown) => boolean)
  | RegExp
  | Error
  | string
  | number
  | symbol;

/** The type of an error that matches a target. */
export type Matched<T> = T extends abstract new (...args: never[]) => infer Instance
  ? Known<Instance>
  : T extends (error: unknown) => error is infer Narrowed
    ? Narrowed
    : T extends string | number
      ? Error & { readonly code: T }
      : T extends Error | symbol
        ? T
        : Error;

function isClass(target: object): target is abstract new (...args: never[]) => unknown {
  const prototype = read(target, 'prototype');
  // A class's `prototype` is read-only. An older constructor function is known by what it inherits.
  const isReadOnly = Object.getOwnPropertyDescriptor(target, 'prototype')?.writable === false;
  return isObject(prototype) && (isReadOnly || 'message' in prototype);
}

/** Whether one layer matches a target. A predicate that throws, as on a value that it did not expect, says no. */
export function matches(layer: unknown, target: Target): boolean {
  if (layer === target) return true;
  const state = stateOf(layer);
  if (typeof target === 'function') return !!safely(() => (isClass(target) ? layer instanceof target : target(layer)));
  if (target instanceof RegExp) {
    const message = typeof layer === 'string' ? layer : (state?.ownMessage ?? readText(layer, 'message'));
    // Unlike `test`, `search` ignores the position that a global pattern remembers.
    return message !== undefined && message.search(target) >= 0;
  }
  if (typeof target !== 'string' && typeof target !== 'number') return false;
  // Wraps and aggregates show a code that belongs to a layer below them.
  return state ? descendsFrom(state.traits, target as string) : !isCarrier(layer) && readCode(layer) === target;
}

/** Whether the deciding layer, or every member of a deciding aggregate, matches one of the targets. */
export function decidesAs(error: unknown, targets: readonly Target[]): boolean {
  const accept = (layer: unknown): boolean => targets.some((target) => matches(layer, target));
  return decidingLayers(error, accept).every(accept);
}

/** Throws a `TypeError` for what can match nothing, such as the `undefined` of a circular import. */
export function checkTargets(caller: string, targets: readonly unknown[]): void {
  const wrong = targets.findIndex((target) => target === undefined || target === null || Array.isArray(target));
  if (wrong < 0) return;
  const got = Array.isArray(targets[wrong]) ? 'a list; spread it' : String(targets[wrong]);
  throw new TypeError(`${caller}: a target is an error class, a constant, a code, a RegExp or a predicate, got ${got}`);
}
