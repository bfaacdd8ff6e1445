import type { Attributes } from '@opentelemetry/api';
import { safely } from '@tracefault/core/internal';
import {
  type ErrorRecord,
  type Ledger,
  SCOPE_NAME,
  backoffMs,
  countOf,
  drop,
  randomHex,
  retryAfterMs,
  warn,
} from '@tracefault/otel/internal';
import { resolveEndpoint } from '../setup/endpoint.ts';
import type { InitOptions } from '../setup/options.ts';
import { listen } from '../watch/patch.ts';
import { keyValues, toLog, toSpan } from './otlp.ts';
import type { Route } from './route.ts';

/** What is stored: an error or a span, with its resource, because the page that sends it may be a later release. */
interface Entry {
  resource: Attributes;
  record?: ErrorRecord;
  span?: object;
}

interface Waiting extends Entry {
  count: number;
  /** Its length in storage, if it is there. */
  stored?: number;
  isSending?: boolean;
}

/** Browsers allow 64 KiB of `keepalive` requests in flight, which the page's own share. */
const KEEPALIVE_BYTES = 60_000;
const MOST_ENTRIES = 200;
/** A fifth of `localStorage`: the rest is the app's. */
const MOST_STORED = 1_000_000;

/** Sends OTLP/JSON, and keeps each record in `localStorage` until it is acknowledged. */
export function createQueue(options: InitOptions, ledger: Ledger): Route {
  const { service = location.hostname, sourcemaps } = options;
  const urlOf = resolveEndpoint(options.endpoint!);
  const endpoint = urlOf('logs').split('?')[0];
  const resource = {
    'service.name': service,
    'service.version': options.release,
    'deployment.environment.name': options.environment,
    'user_agent.original': navigator.userAgent,
    'telemetry.sdk.language': 'webjs',
  };
  // The format's version is in the key, so that a page never touches what it cannot read.
  const prefix = `tracefault.v1 ${service} ${endpoint} `;
  const waiting = new Map<string, Waiting>();
  const onEmpty: ((isDone: boolean) => void)[] = [];
  let hasLogs = options.signal !== 'span';
  let bytesInFlight = 0;
  let failures = 0;
  let notBefore = 0;
  let isStopped = false;
  let timer: ReturnType<typeof setTimeout>;

  const total = (measure: (entry: Waiting) => number | undefined): number =>
    [...waiting.values()].reduce((sum, entry) => sum + (measure(entry) ?? 0), 0);

  function add(entry: Entry): void {
    const key = prefix + randomHex(8);
    const text = JSON.stringify(entry);
    const count = entry.record ? countOf(entry.record) : 0;
    const stored = safely(() => {
      if (total((each) => each.stored) < MOST_STORED) return (localStorage.setItem(key, text), text.length);
    });
    waiting.set(key, { ...entry, count, stored });
    for (const [oldest] of waiting) if (waiting.size > MOST_ENTRIES) drop(ledger, 'queue full', remove(oldest));
    if (!failures) schedule();
  }

  /** Returns how many occurrences the entry stood for. */
  function remove(key: string): number {
    const count = waiting.get(key)?.count ?? 0;
    waiting.delete(key);
    safely(() => localStorage.removeItem(key));
    return count;
  }

  function schedule(delayMs = 0): void {
    clearTimeout(timer);
    if (!isStopped) timer = setTimeout(() => void drain(), Math.max(delayMs, notBefore - Date.now()));
  }

  async function drain(): Promise<void> {
    for (const entry of waiting.values()) {
      try {
        if (sourcemaps && entry.record) entry.record = await (await sourcemaps()).mapRecord(entry.record);
      } catch {
        warn(ledger, 'sourcemaps did not load');
      }
    }
    if (!bytesInFlight) leave();
    if (!waiting.size) for (const resolve of onEmpty.splice(0)) resolve(true);
  }

  function leave(): void {
    if (Date.now() < notBefore) return schedule();
    void post(true);
    void post(false);
  }

  /** Sends as many entries of one signal as fit into a request that outlives the page. */
  async function post(isLogs: boolean): Promise<void> {
    const [kind, list] = isLogs ? ['Logs', 'logRecords'] : ['Spans', 'spans'];
    const batch = new Map<string, Waiting>();
    const parts: string[] = [];
    let bytes = 0;
    for (const [key, entry] of waiting) {
      const { record, span } = entry;
      if (entry.isSending || isLogs !== (hasLogs && !span)) continue;
      if (!isLogs && record?.onSpan) {
        ledger.sent += remove(key);
        continue;
      }
      const part = JSON.stringify({
        resource: { attributes: keyValues(entry.resource) },
        [`scope${kind}`]: [{ scope: { name: SCOPE_NAME }, [list]: [span ?? (isLogs ? toLog : toSpan)(record!)] }],
      });
      const size = new Blob([part]).size;
      if (bytes && bytesInFlight + bytes + size > KEEPALIVE_BYTES) break;
      bytes += size;
      parts.push(part);
      batch.set(key, entry);
      entry.isSending = true;
    }
    if (!bytes) return;

    bytesInFlight += bytes;
    const response = await fetch(urlOf(isLogs ? 'logs' : 'traces'), {
      method: 'POST',
      headers: { ...options.headers, 'content-type': 'application/json' },
      body: `{"resource${kind}":[${parts.join()}]}`,
      // After a failure it goes without, in case the page's own requests have used up the allowance.
      keepalive: bytesInFlight <= KEEPALIVE_BYTES && failures % 2 === 0,
      // The page's URL may hold a token.
      referrerPolicy: 'origin',
      signal: AbortSignal.timeout(10_000),
    }).catch(() => undefined);
    bytesInFlight -= bytes;
    // Until its answer is read, a request counts against the allowance.
    response?.text().catch(() => {});

    const status = response?.status ?? 0;
    const isRetry = !status || status === 429 || status >= 500;
    const lacksLogs = isLogs && status === 404;
    if (lacksLogs) hasLogs = false;
    else if (!response?.ok) {
      ledger.lastError = `${endpoint} ${status ? `answered ${status}` : 'did not answer; check the network, CORS and CSP'}`;
    }
    for (const [key, entry] of batch) {
      entry.isSending = false;
      if (response?.ok) ledger.sent += remove(key);
      else if (!isRetry && !lacksLogs) drop(ledger, `status ${status}`, remove(key));
    }
    failures = isRetry ? failures + 1 : 0;
    if (isRetry) notBefore = Date.now() + retryAfterMs(response?.headers.get('retry-after'));
    schedule(failures && backoffMs(failures));
  }

  // What earlier pages left is taken over under new keys. A tab that still has one hears of that, and lets it go.
  for (const key of safely(() => Object.keys(localStorage)) ?? []) {
    if (!key.startsWith(prefix)) continue;
    const text = localStorage.getItem(key);
    remove(key);
    try {
      const entry = JSON.parse(text!) as Entry;
      if (!entry.span) toLog(entry.record!);
      add(entry);
    } catch {
      drop(ledger, 'unreadable');
    }
  }
  listen('storage', ({ key, newValue }: StorageEvent) => !newValue && waiting.delete(key!));
  listen('online', () => schedule());

  return {
    leave,
    hasLogs: () => hasLogs,
    send: (record) => add({ resource, record }),
    // Spans never push errors out of the queue.
    sendSpan: (span) => waiting.size < MOST_ENTRIES / 2 && add({ resource, span }),
    flush: () => new Promise((resolve) => (onEmpty.push(resolve), schedule())),
    stop: () => ((isStopped = true), schedule()),
    state: () => ({
      route: 'queue',
      endpoint,
      pending: total((entry) => entry.count),
      spooled: total((entry) => entry.stored && entry.count),
    }),
  };
}
