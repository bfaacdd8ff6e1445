import type { CaptureOptions } from '@tracefault/otel';
import type { Sighting, Stamp } from '@tracefault/otel/internal';

// A loader that is pasted into a page meets later releases through these shapes, so members are only ever added.

/** When something happened, with what may have changed by the time that an SDK hears of it. */
export interface Moment extends Stamp {
  /** The context that names the page's address. */
  context?: { page: string };
  /** The `src` of an element that failed, which its handler may replace. */
  src?: string | null;
}

/** What an SDK offers to the calls that have waited for it. */
export interface Receiver {
  record(error: unknown, sighting: Sighting, stamp: Stamp): unknown;
  /** Takes the function that closes a span and gives it as OTLP/JSON. */
  exportSpan(close: () => object): void;
}

/** What it also offers to a loader. */
export interface LoaderReceiver extends Receiver {
  /** Takes an `error` or `unhandledrejection` event. */
  hear(event: Event, stamp: Moment): void;
  setContext(context: object): void;
  breadcrumb(message: string, data: object | undefined, time: number): void;
}

/** Calls that were made before there was an SDK. */
export interface Waiting<To = Receiver> {
  calls: ((sdk: To) => unknown)[];
  /** How many errors found no room. */
  dropped: number;
  /** The ids of the errors among them, of which a loader has stored copies. */
  ids?: string[];
  /** Made where the loader's `init` was called. */
  caller?: Error;
}

/** The key under which a loader gives `init` what it has kept, among the options. */
export const KEPT: unique symbol = /* @__PURE__ */ Symbol.for('tracefault.kept');

/** Past this many calls, the newest are dropped: the first error tends to explain the rest. */
export const MOST_WAITING = 100;

/** Keeps a call, or counts it. Returns whether there was room. */
export function keep<To>(waiting: Waiting<To>, call: (sdk: To) => unknown): boolean {
  const hasRoom = waiting.calls.length < MOST_WAITING;
  if (hasRoom) waiting.calls.push(call);
  else waiting.dropped++;
  return hasRoom;
}

/** The present moment, for what will wait. */
export function newMoment(): Moment {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  const id = Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');
  return { id, time: Date.now(), context: { page: globalThis.location?.href } };
}

/** A call of `capture`, as the SDK takes it later. */
export function laterCapture(
  error: unknown,
  options: CaptureOptions | undefined,
  moment: Moment,
): (sdk: Pick<Receiver, 'record'>) => unknown {
  const sighting = { ...options, how: 'captured', context: { ...moment.context, ...options?.context } } as const;
  return (sdk) => sdk.record(error, sighting, moment);
}

/** The context key by which a framework's entry asks the SDK for what only that can do. Its value is a component stack. */
export const FROM_FRAMEWORK = 'tracefault.framework';
