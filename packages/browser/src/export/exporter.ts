import type { Attributes } from '@opentelemetry/api';
import {
  type DeliveryStats,
  type ErrorRecord,
  type RecordExporter,
  backoffMs,
  retryAfterMs,
  within,
} from '@tracefault/otel/internal';
import { listen } from '../page/patch.ts';
import { encode } from './otlp.ts';
import { type Reply, request } from './request.ts';
import { type Entry, openStoredQueue } from './stored-queue.ts';

/** Where a page sends, and as whom. */
export interface Destination {
  urlOf: (signal: string) => string;
  headers: object | undefined;
  resource: Attributes;
  /** Whether errors go out as log records, as long as the backend takes them. */
  wantsLogs: boolean;
  /** Changes a record before it is sent, where there is time for that. */
  mapRecord: (record: ErrorRecord) => Promise<ErrorRecord>;
}

/** The way out of a page. */
export interface PageExporter extends RecordExporter {
  /** Takes a finished span as OTLP/JSON. */
  exportSpan(span: object): void;
  /** Sends what it can right now, because the page may be gone in a moment. */
  sendNow(): Promise<unknown>;
  /** Ends all retries. What is stored stays for the next page. */
  stop(): void;
}

/** Browsers allow 64 KiB of `keepalive` requests in flight, which the page's own share. */
const KEEPALIVE_BYTES = 60_000;

/** How long a tab waits to hear what the one before it has delivered. */
const HANDOVER_MS = 50;

/** The answers after which OTLP allows another try. 0 is no answer. */
const RETRIED = [0, 429, 502, 503, 504];

/** The refusals that one record may have caused. The records of such a request are each sent once more, alone. */
const MAY_BLAME_ONE = [400, 413, 422, 500];

/** An entry that has failed this often goes alone and last, in case it is what fails its requests. */
const TRIES_TOGETHER = 5;

function suspicionOf({ tries = 0 }: Entry): number {
  return tries < TRIES_TOGETHER ? 0 : tries;
}

/** Sends OTLP/JSON, and keeps each record in `localStorage` until it is acknowledged. */
export function createPageExporter(to: Destination, stats: DeliveryStats): PageExporter {
  const { urlOf, resource, mapRecord } = to;
  const endpoint = urlOf('logs').split('?')[0];
  // The format's version is in the key, so that a page never touches what it cannot read.
  const prefix = `tracefault.v1 ${String(resource['service.name'])} ${endpoint} `;
  const queue = openStoredQueue(prefix, stats);
  const onEmpty: ((isDone: boolean) => void)[] = [];
  let hasLogs = to.wantsLogs;
  let bytesInFlight = 0;
  let failures = 0;
  let notBefore = 0;
  let isBusy = false;
  let isStopped = false;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function add(entry: Entry): void {
    queue.add(entry);
    if (failures === 0) schedule();
  }

  function schedule(delayMs = 0): void {
    clearTimeout(timer);
    if (!isStopped) timer = setTimeout(() => void drain(), Math.max(delayMs, notBefore - Date.now()));
  }

  async function drain(): Promise<void> {
    if (queue.entries.size === 0) return onEmpty.splice(0).forEach((resolve) => resolve(true));
    if (isBusy) return;
    isBusy = true;
    // Tabs take turns, so that only one sends an entry. Insecure and sandboxed pages have no locks.
    const locks = navigator.locks as LockManager | undefined;
    await (locks ? locks.request(prefix, takeTurn).catch(takeTurn) : takeTurn());
    isBusy = false;
    schedule(failures > 0 ? backoffMs(failures) : 0);
  }

  async function takeTurn(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, HANDOVER_MS));
    for (const entry of queue.entries.values()) {
      if (entry.record) entry.record = await mapRecord(entry.record);
    }
    await sendNow();
  }

  async function sendNow(): Promise<void> {
    if (Date.now() >= notBefore) await Promise.all([send(true), send(false)]);
  }

  /** Sends as many entries of one signal as fit into a request that outlives the page. */
  async function send(isLogs: boolean): Promise<void> {
    const batch = new Map<string, Entry>();
    const parts: string[] = [];
    let bytes = 0;
    for (const [key, entry] of [...queue.entries].sort(([, a], [, b]) => suspicionOf(a) - suspicionOf(b))) {
      const isLog = hasLogs && !entry.span;
      if (entry.sending || isLog !== isLogs) continue;
      if (!isLog && entry.record?.onSpan) {
        stats.sent += queue.remove(key);
        continue;
      }
      const part = encode(entry, isLogs);
      const size = new Blob([part]).size;
      if (batch.size > 0 && (suspicionOf(entry) || bytesInFlight + bytes + size > KEEPALIVE_BYTES)) break;
      bytes += size;
      parts.push(part);
      batch.set(key, entry);
      entry.sending = true;
    }
    if (batch.size === 0) return;

    bytesInFlight += bytes;
    // Every other retry goes without, in case the page's own requests have used up the allowance.
    const keepalive = bytesInFlight <= KEEPALIVE_BYTES && failures % 2 === 0;
    const body = `{"${isLogs ? 'resourceLogs' : 'resourceSpans'}":[${parts.join()}]}`;
    const reply = await request(urlOf(isLogs ? 'logs' : 'traces'), to.headers, body, keepalive);
    bytesInFlight -= bytes;
    settleBatch(batch, reply, isLogs);
  }

  function settleBatch(batch: Map<string, Entry>, reply: Reply, isLogs: boolean): void {
    const { status, isPage, partial } = reply;
    const isTaken = status > 0 && status < 300 && !isPage;
    const lacksLogs = isLogs && status === 404;
    const isRetry = lacksLogs || RETRIED.includes(status);
    const isSplit = batch.size > 1 && MAY_BLAME_ONE.includes(status);
    const answer = isPage ? `${status} HTML` : status;
    const problem = status ? `answered ${answer}` : 'did not answer; check network, CORS and CSP';
    // A backend says how many it has rejected, and never which.
    let rejected = Number(partial?.rejectedLogRecords ?? partial?.rejectedSpans);
    if (lacksLogs) hasLogs = false;
    else if (rejected > 0) stats.lastError = `${endpoint} rejected ${rejected}: ${partial!.errorMessage ?? ''}`;
    else if (!isTaken) stats.lastError = `${endpoint} ${problem}`;

    for (const [key, entry] of batch) {
      entry.sending = false;
      if (isRetry || isSplit) entry.tries = (entry.tries ?? 0) + (isSplit ? TRIES_TOGETHER : 1);
      else if (!isTaken) stats.drop(`status ${answer}`, queue.remove(key));
      else if (rejected-- > 0) stats.drop('rejected', queue.remove(key));
      else stats.sent += queue.remove(key);
    }
    failures = isRetry ? failures + 1 : 0;
    if (isRetry) notBefore = Date.now() + retryAfterMs(reply.retryAfter);
  }

  listen('online', () => schedule());
  schedule();

  return {
    export: (record) => add({ resource, record }),
    exportSpan: (span) => add({ resource, span }),
    route: () => (hasLogs ? 'queue' : 'spans'),
    queued: () => ({ ...queue.counts(), endpoint }),
    sendNow,
    flush(timeoutMs) {
      schedule();
      return within(timeoutMs, new Promise((resolve) => onEmpty.push(resolve)));
    },
    stop() {
      isStopped = true;
      clearTimeout(timer);
    },
  };
}
