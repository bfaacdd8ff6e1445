// Node runs a listener in the context of whatever caused its event. These patches run it in the scope it belongs to.
import type { EventEmitter } from 'node:events';
import type { Scope } from '@tracefault/otel/internal';
import { chosenMethod, setHidden } from './lookup.ts';
import { type Place, callAt, here } from './place.ts';
import { carried, storage } from './scopes.ts';

type Listener = (this: EventEmitter, ...args: unknown[]) => unknown;

/** The scope for an event of `emitter`, or nothing to leave it where it is. `args` begins with the event's name. */
export type ChooseScope = (emitter: EventEmitter, args: unknown[]) => Scope | undefined;

function callIn(scope: Scope, fn: Listener, emitter: EventEmitter, args: unknown[]): unknown {
  return callAt({ work: scope, traced: here().traced }, fn, emitter, args);
}

/** The `emit` that an emitter inherits. Express changes a request's prototype, and others patch theirs later. */
function inheritedEmit(emitter: object): Listener {
  return (Object.getPrototypeOf(emitter) as { emit: Listener }).emit;
}

function emitIn(scope: Scope | undefined, emit: Listener, emitter: EventEmitter, args: unknown[]): unknown {
  return !scope || isInside(scope) ? emit.apply(emitter, args) : callIn(scope, emit, emitter, args);
}

/**
 * Emits the events of an emitter, or of a prototype's, in the scope that `choose` gives, unless `isSettled` knows
 * beforehand that the next one is in the right scope. Returns the `emit` that does this.
 */
export function scopeEvents(
  target: EventEmitter,
  choose: ChooseScope,
  isSettled: (emitter: EventEmitter) => boolean = () => false,
): object {
  const own = Object.hasOwn(target, 'emit') ? (Reflect.get(target, 'emit') as Listener) : undefined;
  function emit(this: EventEmitter, ...args: unknown[]): unknown {
    return emitIn(choose(this, args), own ?? inheritedEmit(target), this, args);
  }
  const lookUp = (emitter: EventEmitter): Listener => (isSettled(emitter) ? (own ?? inheritedEmit(target)) : emit);
  Reflect.defineProperty(target, 'emit', chosenMethod('emit', lookUp));
  return emit;
}

/** The key under which a request, response, stream, socket or session has its scope. */
export const OWNER = Symbol.for('tracefault.owner');

/** An emitter that may belong to a scope. */
export type Owned = EventEmitter & { [OWNER]?: Scope };

const ownerOf: ChooseScope = (emitter: Owned, [event]) =>
  emitter.listenerCount(event as string) > 0 ? emitter[OWNER] : undefined;

function emitAsOwned(this: EventEmitter, ...args: unknown[]): unknown {
  return emitIn(ownerOf(this, args), inheritedEmit(this), this, args);
}

/** One property for all: an accessor of its own would give each request a shape of its own in V8. */
const OWNED_EMIT = chosenMethod('emit', (emitter: Owned) =>
  isInside(emitter[OWNER]!) ? inheritedEmit(emitter) : emitAsOwned,
);

/** Runs the listeners of an emitter in `scope` from now on. */
export function own(emitter: Owned, scope: Scope): void {
  const former = emitter[OWNER];
  if (former === scope) return;
  setHidden(emitter, OWNER, scope);
  if (former) return;
  if (Object.hasOwn(emitter, 'emit')) scopeEvents(emitter, ownerOf);
  else Reflect.defineProperty(emitter, 'emit', OWNED_EMIT);
}

const PLACE = Symbol('tracefault.place');

type Placed = EventEmitter & { [PLACE]: Place };

function emitAsPlaced(this: Placed, ...args: unknown[]): unknown {
  return callAt(this[PLACE], inheritedEmit(this), this, args);
}

const PLACED_EMIT = chosenMethod('emit', (emitter: Placed) =>
  emitter[PLACE].work === carried.work.getStore() ? inheritedEmit(emitter) : emitAsPlaced,
);

/** Runs the listeners of an emitter in `place` from now on, unless somebody else has given it an `emit`. */
export function emitAt(emitter: EventEmitter, place: Place): void {
  if (Object.hasOwn(emitter, 'emit')) return;
  setHidden(emitter, PLACE, place);
  Reflect.defineProperty(emitter, 'emit', PLACED_EMIT);
}

/** The `push` that a stream inherits. */
function inheritedPush(stream: object): Listener {
  return (Object.getPrototypeOf(stream) as { push: Listener }).push;
}

function pushAsOwned(this: Owned, ...args: unknown[]): unknown {
  return callIn(this[OWNER]!, inheritedPush(this), this, args);
}

const OWNED_PUSH = chosenMethod('push', (stream: Owned) =>
  isInside(stream[OWNER]!) ? inheritedPush(stream) : pushAsOwned,
);

/**
 * Has an owned request take its body in its scope. Node 24 would do that in the socket's, and the events that follow
 * a tick later would each need a wrapper, which shows in the stack of a body parser's error.
 */
export function ownBody(request: Owned): void {
  if (!Object.hasOwn(request, 'push')) Reflect.defineProperty(request, 'push', OWNED_PUSH);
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
