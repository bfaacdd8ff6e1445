import { type EarlyError, earlyPrefix, storedKeys } from './early-errors.ts';
import { diedWithPage, noteLeaving } from '../page/leaving.ts';
import { type Capture, eventTarget, isBrowser, page } from '../page/page.ts';
import {
  KEPT,
  type LoaderReceiver,
  MOST_WAITING,
  type Waiting,
  keep,
  laterCapture,
  newMoment,
} from '../page/waiting.ts';
import type { Sdk } from '../setup/init.ts';
import type { InitOptions } from '../setup/options.ts';
import { storeEarly } from './store.ts';

// It imports only files that import no more, so that a page downloads none of the SDK before it has to.

/** The calls that a loader has, and that it needs of the SDK. */
export interface Calls<Options = InitOptions> {
  init: (options?: Options) => Sdk;
  capture: Capture;
  setContext: (context: object) => void;
  breadcrumb: (message: string, data?: object) => void;
}

const EVENTS = ['error', 'unhandledrejection'];

/** A page that is never idle loads the SDK after this long. */
const LONGEST_WAIT_MS = 3000;

const RETRY_MS = 1000;

/** Keeps errors from now on, and gives them to the SDK once `load` has brought it. */
export function createLoader<Options extends InitOptions>(
  load: (options: Options) => Promise<Calls<Options>>,
): Calls<Options> {
  const isActive = isBrowser();
  const waiting: Waiting<LoaderReceiver> = { calls: [], dropped: 0, ids: [] };
  /** Errors that are stored once `init` has named their service. */
  const unstored: EarlyError[] = [];
  let notes: object | undefined;
  let options: Options | undefined;
  let loaded: Calls<Options> | undefined;
  let starting: Promise<Sdk | undefined> | undefined;

  function start(): typeof starting {
    if (isActive && options) starting ??= load(options).then(handOver, allowRetry);
    return starting;
  }

  function handOver(calls: Calls<Options>): Sdk {
    page.loading!--;
    const sdk = calls.init({ ...options!, [KEPT]: waiting });
    for (const type of EVENTS) eventTarget().removeEventListener(type, hear, true);
    loaded = calls;
    return sdk;
  }

  /** The next error, or the network's return, asks again. Not at once: the failed download raises errors of its own. */
  function allowRetry(): undefined {
    setTimeout(() => (starting = undefined), RETRY_MS);
  }

  function store(): void {
    if (!options?.endpoint) return;
    const { release, environment } = options;
    for (const early of unstored.splice(0)) storeEarly(earlyPrefix(options), { ...early, release, environment });
  }

  function hold(call: (sdk: LoaderReceiver) => unknown, error: unknown, early: EarlyError): void {
    if (!isActive || page.ignore || diedWithPage(error)) return;
    if (keep(waiting, call)) {
      waiting.ids!.push(early.id);
      unstored.push({ ...early, notes });
    }
    store();
    void start();
  }

  function hear(event: Event): void {
    const { localName, rel, src, href } = event.target as HTMLLinkElement & HTMLImageElement;
    const moment = { ...newMoment(), src: (event.target as Partial<Element>).getAttribute?.('src') };
    const { error, reason } = event as { error?: unknown; reason?: unknown };
    const ofElement = localName && { type: 'error', target: { localName, rel, currentSrc: src ?? href } };
    hold((sdk) => sdk.hear(event, moment), error ?? reason, { ...moment, event: ofElement || event });
  }

  if (isActive) {
    for (const type of EVENTS) eventTarget().addEventListener(type, hear, true);
    eventTarget().addEventListener('online', () => void start());
    eventTarget().addEventListener('beforeunload', noteLeaving);
  }

  return {
    init(given = {} as Options) {
      if (loaded) return loaded.init(given);
      if (!options) page.loading = (page.loading ?? 0) + 1;
      options = given;
      waiting.caller = new Error();
      store();
      if (waiting.ids!.length > 0 || hasStored(given)) void start();
      if (isActive) whenIdle(() => void start());
      return {
        flush: async (timeoutMs) => (await start())?.flush(timeoutMs) ?? !isActive,
        async shutdown(timeoutMs) {
          const sdk = await start();
          options = undefined;
          return sdk?.shutdown(timeoutMs) ?? !isActive;
        },
      };
    },
    capture(error, given) {
      if (loaded) return loaded.capture(error, given);
      const moment = newMoment();
      hold(laterCapture(error, given, moment), error, { ...moment, error, options: given });
      return moment.id;
    },
    setContext(context) {
      if (loaded) return loaded.setContext(context);
      if (!isActive) return;
      const all = { ...notes, ...context };
      notes = all;
      // Never dropped for lack of room, or a later error would name the user before.
      waiting.calls.push((sdk) => sdk.setContext(all));
    },
    breadcrumb(message, data) {
      if (loaded) return loaded.breadcrumb(message, data);
      const time = Date.now();
      // Breadcrumbs never push errors out.
      if (isActive && waiting.calls.length < MOST_WAITING / 2)
        keep(waiting, (sdk) => sdk.breadcrumb(message, data, time));
    },
  };
}

/** Whether an earlier visit has left something to deliver. */
function hasStored(options: InitOptions): boolean {
  try {
    return isBrowser() && storedKeys(earlyPrefix(options)).length > 0;
  } catch {
    return false;
  }
}

function whenIdle(run: () => void): void {
  // Safari and workers cannot tell. Under jsdom, the wait must not keep a test's process alive.
  if ('requestIdleCallback' in globalThis) requestIdleCallback(run, { timeout: LONGEST_WAIT_MS });
  else (setTimeout(run, LONGEST_WAIT_MS) as { unref?(): void }).unref?.();
}
