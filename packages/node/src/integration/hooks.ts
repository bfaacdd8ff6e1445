import { read, safely } from '@tracefault/core/internal';
import { callAt, here } from '../context/place.ts';
import { noteLog } from '../operations/logged.ts';
import {
  type Operation,
  type OperationOptions,
  currentOperation,
  runToEnd,
  startOperation,
} from '../operations/operation.ts';
import { startStep } from '../operations/step.ts';
import { notice, serve } from '../request/node-http.ts';
import type { Hooks, Integration } from './integration.ts';
import { isWatching, watchState } from './state.ts';

type Method = (this: unknown, ...args: unknown[]) => unknown;

/** The key under which a method of ours has the names of the integrations that are in it. */
const PATCHED_BY = Symbol.for('tracefault.patchedBy');

/** Replaces a method once for each integration, and leaves it as enumerable as it was. */
function replace(name: string, target: object, key: PropertyKey, change: (original: Method) => Method): void {
  const original = read(target, key) as Method | undefined;
  if (typeof original !== 'function') throw new TypeError(`it has no method ${String(key)}`);
  const names = (read(original, PATCHED_BY) as string[] | undefined) ?? [];
  if (names.includes(name)) return;
  const value = Object.assign(change(original), original, { [PATCHED_BY]: [...names, name] });
  Object.defineProperties(value, { name: { value: original.name }, length: { value: original.length } });
  const { enumerable = false } = Object.getOwnPropertyDescriptor(target, key) ?? {};
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** Calls a wrapper. If that fails before it has made the call, the call is made without it. */
function callWrapper(wrapper: Method, original: Method, self: unknown, args: unknown[]): unknown {
  let isDone = false;
  const proceed = (): unknown => {
    isDone = true;
    return original.apply(self, args);
  };
  // No `catch`: Node would show the line that throws again as the place of a crash.
  try {
    const result = wrapper(self, args, proceed);
    isDone = true;
    return result;
  } finally {
    // eslint-disable-next-line no-unsafe-finally -- It drops only what the wrapper itself has thrown.
    if (!isDone) return proceed();
  }
}

/** The hooks of an integration. They ask the shared state each time, since a later `init` may have other settings. */
export function createHooks({ name, instrumentation }: Integration): Hooks {
  const isOn = (): boolean => isWatching(name);
  const hasSpans = (): boolean => watchState.rules?.hasSpans(instrumentation) ?? false;
  const begin = (options: OperationOptions): Operation =>
    startOperation(hasSpans() ? options : { ...options, hasSpan: false });
  return {
    isOn,
    before(target, method, listener) {
      replace(
        `${name} before`,
        target,
        method,
        (original) =>
          function (...args) {
            if (isOn()) safely(() => listener(this as never, args as never));
            return original.apply(this, args);
          },
      );
    },
    around(target, method, wrapper) {
      replace(
        `${name} around`,
        target,
        method,
        (original) =>
          function (...args) {
            return isOn() ? callWrapper(wrapper as Method, original, this, args) : original.apply(this, args);
          },
      );
    },
    bind(fn) {
      const place = here();
      return function (this: unknown, ...args: unknown[]) {
        return callAt(place, fn, this, args);
      } as unknown as typeof fn;
    },
    withOperation: (options, fn) => runToEnd(begin(options), fn),
    startOperation: begin,
    currentOperation,
    startStep: (options) =>
      startStep(options, { hasSpan: hasSpans(), propagates: watchState.rules?.propagates(options) ?? false }),
    noteLog: (level, values) => noteLog(values, level === 'error'),
    claimRequest: (served) => isOn() && !!safely(() => serve(served)),
    failRequest: (served, error) => void (isOn() && safely(() => notice(served, error))),
  };
}
