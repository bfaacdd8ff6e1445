import { parseStack } from '@tracefault/core';
import { safely } from '@tracefault/core/internal';
import { eventTarget, page } from './page.ts';

/** Sees a call before it is made, and may change its arguments. What it returns gets the call's result. */
type Watcher<Args, Self> = (args: Args, self: Self, callersScript?: string) => ((result: never) => unknown) | void;

let undo: (() => unknown)[] = [];

/** Runs a function that listens and patches, and returns the one that removes all of that. */
export function undoable(start: () => void): () => void {
  const own: typeof undo = [];
  undo = own;
  start();
  return () => own.splice(0).forEach(safely);
}

/** Has something undone with the listeners and patches that are being made. */
export function onUndo(step: () => unknown): void {
  undo.push(step);
}

/** Listens on the page or worker, before the app's own listeners can stop an event. */
export function listen<E extends Event>(
  type: string,
  listener: (event: E) => unknown,
  target: EventTarget = eventTarget(),
): void {
  const guarded = (event: Event): unknown => safely(() => listener(event as E));
  target.addEventListener(type, guarded, true);
  undo.push(() => target.removeEventListener(type, guarded, true));
}

/** Watches a method's calls. A proxy keeps its name, length and properties, and a watcher that throws changes nothing. */
export function patch<Args extends unknown[], Self>(
  holder: object | undefined,
  name: string,
  watch: Watcher<Args, Self>,
): void {
  const methods = holder as Record<string, (...args: Args) => unknown>;
  let isOn = true;
  // A method, because no minifier changes that name, by which reports leave this frame out.
  const traps = {
    tracefault(this: void, original: (...args: Args) => unknown, self: Self, args: Args): unknown {
      const isWatched = isOn && !page.ignore;
      // Only where it decides which SDK gets the breadcrumb.
      const stack = isWatched && (page.sdks!.length > 1 || page.loading) ? new Error().stack : undefined;
      const after = isWatched ? safely(() => watch(args, self, parseStack(stack!)[1]?.file)) : undefined;
      const result = original.apply(self, args);
      return safely(() => after?.(result as never)) ?? result;
    },
  };
  // Workers lack some of these APIs, and hardened pages freeze them.
  safely(() => {
    const original = methods[name]!;
    const patched = new Proxy(original, { apply: traps.tracefault });
    methods[name] = patched;
    undo.push(() => {
      isOn = false;
      // Where another library has patched on top, ours stays in its chain and only passes calls on.
      if (methods[name] === patched) methods[name] = original;
    });
  });
}
