import type { CaptureOptions } from '@tracefault/otel';
import type { Stamp } from '@tracefault/otel/internal';
import { KEPT, type Moment, type Receiver, type Waiting, keep } from '../page/waiting.ts';
import type { Sdk } from '../setup/init.ts';
import type { InitOptions } from '../setup/options.ts';

// It imports no code of the SDK's but `keep`, so that a page downloads none before it has to.

/** The calls that a loader has, and that it needs of the SDK. */
export interface Calls<Options = InitOptions> {
  init: (options?: Options) => Sdk;
  capture: (error: unknown, options?: CaptureOptions) => string;
}

const EVENTS = ['error', 'unhandledrejection'];

/** A page that is never idle loads the SDK after this long. */
const LONGEST_WAIT_MS = 3000;

const RETRY_MS = 1000;

function newStamp(): Stamp {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return { id: Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''), time: Date.now() };
}

/** Keeps errors from now on, and gives them to the SDK once `load` has brought it. */
export function createLoader<Options extends object>(
  load: (options: Options) => Promise<Calls<Options>>,
): Calls<Options> {
  const isBrowser = 'document' in globalThis || 'importScripts' in globalThis;
  const waiting: Waiting = { calls: [], dropped: 0 };
  let options: Options | undefined;
  let loaded: Calls<Options> | undefined;
  let starting: Promise<Sdk | undefined> | undefined;

  function start(): typeof starting {
    if (isBrowser && options) starting ??= load(options).then(handOver, allowRetry);
    return starting;
  }

  function handOver(calls: Calls<Options>): Sdk {
    const sdk = calls.init({ ...options!, [KEPT]: waiting });
    for (const type of EVENTS) removeEventListener(type, hear, true);
    loaded = calls;
    return sdk;
  }

  /** The next error, or the network's return, asks again. Not at once: the failed download raises errors of its own. */
  function allowRetry(): undefined {
    setTimeout(() => (starting = undefined), RETRY_MS);
  }

  function hold(call: (sdk: Receiver, moment: Moment) => unknown): string {
    const stamp = newStamp();
    const context = isBrowser && { page: location.href };
    if (context) keep(waiting, (sdk) => call(sdk, { ...stamp, context }));
    void start();
    return stamp.id;
  }

  function hear(event: Event): void {
    const src = (event.target as Partial<Element> | null)?.getAttribute?.('src');
    hold((sdk, moment) => sdk.hear(event, { ...moment, src }));
  }

  if (isBrowser) {
    for (const type of EVENTS) addEventListener(type, hear, true);
    addEventListener('online', () => void start());
  }

  return {
    init(given = {} as Options) {
      if (loaded) return loaded.init(given);
      options = given;
      if (waiting.calls.length > 0) void start();
      if (isBrowser) whenIdle(() => void start());
      return {
        flush: async (timeoutMs) => (await start())?.flush(timeoutMs) ?? !isBrowser,
        async shutdown(timeoutMs) {
          const sdk = await start();
          options = undefined;
          return sdk?.shutdown(timeoutMs) ?? !isBrowser;
        },
      };
    },
    capture(error, given) {
      if (loaded) return loaded.capture(error, given);
      const sighting = { ...given, how: 'captured' } as const;
      const own = { ...given?.context };
      return hold((sdk, { context, ...stamp }) =>
        sdk.record(error, { ...sighting, context: { ...context, ...own } }, stamp),
      );
    },
  };
}

function whenIdle(run: () => void): void {
  // Safari and workers cannot tell.
  if ('requestIdleCallback' in globalThis) requestIdleCallback(run, { timeout: LONGEST_WAIT_MS });
  else setTimeout(run, LONGEST_WAIT_MS);
}
