import type { EventEmitter } from 'node:events';

type Listener = (...args: unknown[]) => void;

const OURS = Symbol.for('tracefault.listener');
const emitter: EventEmitter = process;

/** How many listeners the app, rather than a copy of this SDK, has for a process event. */
export function appListeners(event: string): number {
  return emitter.listeners(event).filter((listener) => !(OURS in listener)).length;
}

/** A listener that comes and goes. */
export interface ConditionalListener {
  /** Removes the listener until the next tick. */
  suspend(): void;
  /** Asks again whether it is wanted. */
  adjust(): void;
  stop(): void;
}

/**
 * Keeps `listener` on a process event only while `wanted` says so, asking again whenever the app's listeners change.
 * What Node does about a signal or a rejection depends on whether anybody listens, and that must stay the app's doing.
 */
export function listenWhile(event: string, listener: Listener, wanted: () => boolean): ConditionalListener {
  const own = Object.assign(listener, { [OURS]: true });
  let stopped = false;
  const suspend = (): void => void emitter.off(event, own);
  const adjust = (): void => {
    if (stopped || !wanted()) suspend();
    else if (!emitter.listeners(event).includes(own)) emitter.prependListener(event, own);
  };
  // `newListener` comes before the listener is added.
  const onAdded = (name: string, other: object): unknown => name === event && other !== own && process.nextTick(adjust);
  const onRemoved = (name: string): void => {
    if (name !== event) return;
    if (!wanted()) suspend();
    // Not at once: a `once` handler, which runs next, may count the listeners to decide whether the end is up to it.
    process.nextTick(adjust);
  };
  emitter.on('newListener', onAdded).on('removeListener', onRemoved);
  adjust();
  return {
    suspend,
    adjust,
    stop() {
      stopped = true;
      emitter.off('newListener', onAdded).off('removeListener', onRemoved);
      suspend();
    },
  };
}
