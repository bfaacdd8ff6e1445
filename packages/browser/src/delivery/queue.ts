import { type Ledger, SCOPE_NAME, backoffMs, drop, retryAfterMs, warn } from '@tracefault/otel/internal';
import { resolveEndpoint } from '../setup/endpoint.ts';
import type { InitOptions } from '../setup/options.ts';
import { listen } from '../watch/patch.ts';
import { type Entry, MOST_ENTRIES, add, occurrences, openBacklog, remove, total } from './backlog.ts';
import { keyValues, toLog, toSpan } from './otlp.ts';
import type { Route } from './route.ts';

/** Browsers allow 64 KiB of `keepalive` requests in flight, which the page's own share. */
const KEEPALIVE_BYTES = 60_000;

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
  const waiting = openBacklog(prefix, ledger);
  const onEmpty: ((isDone: boolean) => void)[] = [];
  let hasLogs = options.signal !== 'span';
  let bytesInFlight = 0;
  let failures = 0;
  let notBefore = 0;
  let isBusy = false;
  let isStopped = false;
  let timer: ReturnType<typeof setTimeout>;

  function enqueue(entry: Entry): void {
    add(waiting, prefix, entry, ledger);
    if (!failures) schedule();
  }

  function schedule(delayMs = 0): void {
    clearTimeout(timer);
    if (!isStopped) timer = setTimeout(() => void drain(), Math.max(delayMs, notBefore - Date.now()));
  }

  async function drain(): Promise<void> {
    if (!waiting.size) for (const resolve of onEmpty.splice(0)) resolve(true);
    else if (!isBusy) {
      isBusy = true;
      // Tabs take turns, so that only one sends an entry. Insecure and sandboxed pages have no locks.
      await ((navigator.locks as LockManager | undefined)?.request(prefix, takeTurn).catch(takeTurn) ?? takeTurn());
      isBusy = false;
      schedule(failures && backoffMs(failures));
    }
  }

  async function takeTurn(): Promise<void> {
    // Time to hear what the last tab has delivered.
    await new Promise((resolve) => setTimeout(resolve, 50));
    for (const entry of waiting.values()) {
      try {
        if (sourcemaps && entry.record) entry.record = await (await sourcemaps()).mapRecord(entry.record);
      } catch {
        warn(ledger, 'sourcemaps did not load');
      }
    }
    await leave();
  }

  function leave(): unknown {
    return Date.now() >= notBefore && Promise.allSettled([post(true), post(false)]);
  }

  /** Sends as many entries of one signal as fit into a request that outlives the page. */
  async function post(isLogs: boolean): Promise<void> {
    const [kind, list] = isLogs ? ['Logs', 'logRecords'] : ['Spans', 'spans'];
    const batch = new Map<string, Entry>();
    const parts: string[] = [];
    let bytes = 0;
    for (const [key, entry] of waiting) {
      const { record, span } = entry;
      if (entry.isSending || isLogs !== (hasLogs && !span)) continue;
      if (!isLogs && record?.onSpan) {
        ledger.sent += remove(waiting, key);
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
      keepalive: bytesInFlight <= KEEPALIVE_BYTES && !(failures % 2),
      // The page's URL may hold a token.
      referrerPolicy: 'origin',
      signal: AbortSignal.timeout(10_000),
    }).catch(() => undefined);
    // A site's catch-all route answers 200 too. Until its answer is read, a request counts against the allowance.
    const isPage = /^\s*</.test((await response?.text().catch(() => {}))!);
    bytesInFlight -= bytes;

    const status = response?.status ?? 0;
    const isTaken = response?.ok && !isPage;
    const isRetry = !status || status === 429 || status >= 500;
    const lacksLogs = isLogs && status === 404;
    if (lacksLogs) hasLogs = false;
    else if (!isTaken) {
      ledger.lastError = `${endpoint} ${status ? `answered ${status}${isPage ? ' HTML' : ''}` : 'did not answer; check network, CORS and CSP'}`;
    }
    for (const [key, entry] of batch) {
      entry.isSending = false;
      if (isTaken) ledger.sent += remove(waiting, key);
      else if (!isRetry && !lacksLogs) drop(ledger, `status ${status}`, remove(waiting, key));
    }
    failures = isRetry ? failures + 1 : 0;
    if (isRetry) notBefore = Date.now() + retryAfterMs(response?.headers.get('retry-after'));
  }

  listen('online', () => schedule());
  schedule();

  return {
    leave,
    hasLogs: () => hasLogs,
    send: (record) => enqueue({ resource, record }),
    // Spans never push errors out of the queue.
    sendSpan: (span) => waiting.size < MOST_ENTRIES / 2 && enqueue({ resource, span }),
    flush: () => new Promise((resolve) => (onEmpty.push(resolve), schedule())),
    stop: () => ((isStopped = true), schedule()),
    state: () => ({
      route: 'queue',
      endpoint,
      pending: total(waiting, occurrences),
      spooled: total(waiting, (entry) => entry.stored && occurrences(entry)),
    }),
  };
}
