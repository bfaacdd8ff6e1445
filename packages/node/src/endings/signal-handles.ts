// While a signal has a listener, it cannot end code that never yields. Removing the listener would also throw away a
// signal that has come and waits for the event loop. Stopping Node's handle for it does not, if it is started again in time.
import { createHook } from 'node:async_hooks';
import type { EventEmitter } from 'node:events';
import { constants } from 'node:os';

interface Handle {
  start(signal: number): unknown;
  stop(): unknown;
}

const emitter: EventEmitter = process;

/** Node's handles for the signals that we listen to. Where none is found, nothing is done. */
export class SignalHandles {
  readonly #handles = new Map<NodeJS.Signals, Handle>();
  readonly #stopped = new Set<NodeJS.Signals>();
  #made: Handle[] = [];
  readonly #hook = createHook({
    init: (_id, type, _trigger, resource) => type === 'SIGNALWRAP' && this.#made.push(resource as Handle),
  });

  constructor() {
    emitter.on('removeListener', this.#onRemoved);
  }

  /** Calls `listen` for each signal, and notes the handles that this makes. */
  learn<Signal extends NodeJS.Signals>(signals: readonly Signal[], listen: (signal: Signal) => void): void {
    this.#hook.enable();
    try {
      for (const signal of signals) {
        this.#made = [];
        listen(signal);
        const [handle] = this.#made;
        if (typeof handle?.stop === 'function' && typeof handle.start === 'function') this.#handles.set(signal, handle);
      }
    } finally {
      this.#hook.disable();
    }
  }

  /** Gives a signal its default effect, until `resume`. */
  suspend(signal: NodeJS.Signals): void {
    const handle = this.#handles.get(signal);
    if (!handle || this.#stopped.has(signal)) return;
    this.#stopped.add(signal);
    handle.stop();
  }

  resume(): void {
    for (const signal of this.#stopped) this.#handles.get(signal)!.start(constants.signals[signal]);
    this.#stopped.clear();
  }

  stop(): void {
    this.resume();
    emitter.off('removeListener', this.#onRemoved);
  }

  /** Node closes a handle with its last listener, and would abort if it were started after that. */
  readonly #onRemoved = (event: NodeJS.Signals): void => {
    if (!this.#handles.has(event) || emitter.listenerCount(event) > 0) return;
    this.#handles.delete(event);
    this.#stopped.delete(event);
  };
}
