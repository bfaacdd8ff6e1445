// Node runs a listener in the context of whatever caused its event. These patches run it in the scope it belongs to.
import type { EventEmitter } from 'node:events';
import type { Scope } from '@tracefault/otel/internal';
import { storage } from './scopes.ts';

type Listener = (this: EventEmitter, ...args: unknown[]) => unknown;

/** The scope for an event of `emitter`, or nothing to leave it where it is. `args` begins with the event's name. */
export type ChooseScope = (emitter: EventEmitter, args: unknown[]) => Scope | undefined;

/** The scope that an exception has just left. Node has restored the one around it by the time that anybody hears. */
let thrownIn: Scope | undefined;

/** Goes back to the scope of the listener that has thrown, if one has, so that a crash has its context. */
export function enterScopeOfThrow(): void {
  if (thrownIn) storage().enterWith(thrownIn);
  thrownIn = undefined;
}

function callIn(scope: Scope, fn: Listener, emitter: EventEmitter, args: unknown[]): unknown {
  const scopes = storage();
  let hasReturned = false;
  // No `catch`: Node would show the line that throws again as the place of the crash.
  try {
    const result: unknown = scopes.run(scope, Reflect.apply, fn, emitter, args);
    hasReturned = true;
    return result;
  } finally {
    if (!hasReturned && !thrownIn) {
      thrownIn = scope;
      void Promise.resolve().then(() => (thrownIn = undefined));
    }
  }
}

/** Sets a property that no log or copy of the object shows. An object that refuses it stays as it is. */
export function setHidden(target: object, key: PropertyKey, value: unknown): void {
  Reflect.defineProperty(target, key, { value, writable: true, configurable: true });
}

/** Emits the events of an emitter, or of a prototype's, in the scope that `choose` gives. Returns the new `emit`. */
export function scopeEvents(target: EventEmitter, choose: ChooseScope): object {
  const own = Object.hasOwn(target, 'emit') ? (Reflect.get(target, 'emit') as Listener) : undefined;
  function emit(this: EventEmitter, ...args: unknown[]): unknown {
    // Looked up each time: Express changes a request's prototype, and others patch theirs later.
    const original = own ?? (Object.getPrototypeOf(target) as { emit: Listener }).emit;
    const scope = choose(this, args);
    const isThere = !scope || isInside(scope);
    return isThere ? original.apply(this, args) : callIn(scope, original, this, args);
  }
  setHidden(target, 'emit', emit);
  return emit;
}

/** Whether the running code is in `scope`, or in one below it. */
export function isInside(scope: Scope): boolean {
  let current = storage().getStore();
  while (current && current !== scope) current = current.parent;
  return current === scope;
}

/** Each way to add a listener, the method that does the adding, and whether the listener is for one event only. */
const ADDERS = [
  ['once', 'on', true],
  ['prependOnceListener', 'prependListener', true],
  ['on', 'on', false],
  ['addListener', 'addListener', false],
  ['prependListener', 'prependListener', false],
] as const;

/** Runs the later listeners of an emitter in the scope that adds them, where `wanted` says so at that moment. */
export function scopeListeners(emitter: EventEmitter, wanted: (event: string) => boolean): void {
  for (const [name, adder, isOnce] of ADDERS) {
    const [original, add] = [name, adder].map((key) => Reflect.get(emitter, key) as Listener) as [Listener, Listener];
    setHidden(emitter, name, function (this: EventEmitter, event: string, listener: Listener) {
      const scope = storage().getStore();
      // Node looks through one wrapper when it removes a listener, and not through two.
      const isPlain = typeof listener === 'function' && !('listener' in listener);
      if (!scope || !isPlain || !wanted(event)) return original.call(this, event, listener);
      let isSpent = false;
      const scoped = (...args: unknown[]): unknown => {
        if (isSpent) return undefined;
        isSpent = isOnce;
        if (isOnce) this.removeListener(event, scoped);
        return callIn(scope, listener, this, args);
      };
      return add.call(this, event, Object.assign(scoped, { listener }));
    });
  }
}
