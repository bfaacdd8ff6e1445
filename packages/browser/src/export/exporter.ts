import type { Attributes } from '@opentelemetry/api';
import {
  type DeliveryStats,
  type ErrorRecord,
  KEPT_MS,
  type RecordExporter,
  type Timer,
  actionFor,
  backoffMs,
  countOf,
  later,
  mayBlameOne,
  retryAfterMs,
  within,
} from '@tracefault/otel/internal';
import { isLeaving } from '../page/leaving.ts';
import { page } from '../page/page.ts';
import { listen } from '../page/patch.ts';
import { encode } from './otlp.ts';
import { type Reply, request } from './request.ts';
import { type Entry, openStoredQueue } from './stored-queue.ts';
import { inTurn } from './turns.ts';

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
  /** Takes a record. One of an earlier visit has its own resource, and an `id` that is the same in every tab that finds it. */
  export(record: ErrorRecord, resource?: Attributes, id?: string): void;
  /** Takes a finished span as OTLP/JSON. */
  exportSpan(span: object): void;
  /** Sends what it can right now, because the page may be gone in a moment. */
  sendNow(): Promise<unknown>;
  /** Ends all retries. What is stored stays for the next page. */
  stop(): void;
}

/** The most in one request. */
const REQUEST_BYTES = 60_000;

/** Browsers allow 64 KiB of `keepalive` requests in flight. We only use that as the page goes, and leave half to the app. */
const KEEPALIVE_BYTES = 32_000;

/** How long a tab waits to hear what the one before it has delivered. */
const HANDOVER_MS = 50;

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
  let keptAlive = 0;
  let failures = 0;
  let notBefore = 0;
  let isBusy = false;
  let isStopped = false;
  let timer: Timer | undefined;

  function add(entry: Entry, id?: string): void {
    queue.add(entry, id);
    if (failures === 0) schedule();
  }

  function schedule(delayMs = 0): void {
    timer?.cancel();
    if (!isStopped) timer = later(() => void drain(), Math.max(delayMs, notBefore - Date.now()));
  }

  async function drain(): Promise<void> {
    if ([...queue.entries.values()].every(({ isKept }) => isKept))
      return onEmpty.splice(0).forEach((resolve) => resolve(true));
    if (isBusy) return;
    isBusy = true;
    await inTurn(prefix, takeTurn);
    isBusy = false;
    schedule(failures > 0 ? backoffMs(failures) : 0);
  }

  async function takeTurn(): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, HANDOVER_MS));
    for (const entry of queue.entries.values()) {
      if (entry.record) entry.record = await mapRecord(entry.record);
    }
    // A page that is about to go sends all as it does, and would then repeat this request.
    if (!isLeaving()) await sendAll(false);
  }

  async function sendAll(keepalive: boolean): Promise<void> {
    if (Date.now() >= notBefore) await Promise.all([send(true, keepalive), send(false, keepalive)]);
  }

  /** Sends as many entries of one signal as fit into a request, which outlives the page if it is `keepalive`. */
  async function send(isLogs: boolean, keepalive: boolean): Promise<void> {
    const batch = new Map<string, Entry>();
    const parts: string[] = [];
    let bytes = 0;
    for (const [key, entry] of [...queue.entries].sort(([, a], [, b]) => suspicionOf(a) - suspicionOf(b))) {
      const isLog = hasLogs && !entry.span;
      // An ordinary request ends with its page.
      const isUnderWay = entry.sending === 'keepalive' || (entry.sending && !page.hidden);
      if (isUnderWay || entry.isKept || isLog !== isLogs) continue;
      if (!isLog && entry.record?.onSpan) {
        stats.sent += queue.remove(key);
        continue;
      }
      const part = encode(entry, isLogs);
      const size = new Blob([part]).size;
      const isFirst = batch.size === 0 && !(keepalive && keptAlive);
      const room = keepalive ? KEEPALIVE_BYTES - keptAlive : REQUEST_BYTES;
      if (!isFirst && (suspicionOf(entry) || bytes + size > room)) break;
      bytes += size;
      parts.push(part);
      batch.set(key, entry);
      entry.sending = keepalive ? 'keepalive' : 'ordinary';
    }
    if (batch.size === 0) return;

    if (keepalive) keptAlive += bytes;
    const body = `{"${isLogs ? 'resourceLogs' : 'resourceSpans'}":[${parts.join()}]}`;
    const reply = await request(urlOf(isLogs ? 'logs' : 'traces'), to.headers, body, keepalive);
    if (keepalive) keptAlive -= bytes;
    settleBatch(batch, reply, isLogs);
  }

  function settleBatch(batch: Map<string, Entry>, reply: Reply, isLogs: boolean): void {
    const { status, isPage, partial } = reply;
    const isTaken = status > 0 && status < 300 && !isPage;
    const action = status ? actionFor(status) : 'retry';
    const lacksLogs = isLogs && action === 'reroute';
    const isRetry = lacksLogs || action === 'retry';
    const answer = isPage ? `${status} HTML` : status;
    const problem = status ? `answered ${answer}` : 'did not answer; check network, CORS and CSP';
    // A backend says how many it has rejected, and never which.
    let rejected = Number(partial?.rejectedLogRecords ?? partial?.rejectedSpans);
    if (lacksLogs) hasLogs = false;
    else if (rejected > 0) stats.lastError = `${endpoint} rejected ${rejected}: ${partial!.errorMessage ?? ''}`;
    else if (!isTaken) stats.lastError = `${endpoint} ${problem}`;

    for (const [key, entry] of batch) {
      entry.sending = undefined;
      const isSplit = batch.size > 1 && mayBlameOne(status, !!entry.hasWaited);
      if (isRetry || isSplit) entry.tries = (entry.tries ?? 0) + (isSplit ? TRIES_TOGETHER : 1);
      else if (action === 'keep' && entry.record && Date.now() - entry.record.time < KEPT_MS) keep(entry);
      else if (!isTaken) stats.drop(`status ${answer}`, queue.remove(key));
      else if (rejected-- > 0) stats.drop('rejected', queue.remove(key));
      else stats.sent += queue.remove(key);
    }
    failures = isRetry ? failures + 1 : 0;
    if (isRetry) notBefore = Date.now() + retryAfterMs(reply.retryAfter);
  }

  /** Leaves an error to the next page. It makes `flush` fail all the same. */
  function keep(entry: Entry): void {
    entry.isKept = true;
    stats.lost += countOf(entry.record!);
  }

  listen('online', () => schedule());
  schedule();

  return {
    export: (record, earlier, id) => add({ resource: { ...resource, ...earlier }, record }, id),
    exportSpan: (span) => add({ resource, span }),
    route: () => (hasLogs ? 'queue' : 'spans'),
    queued: () => ({ ...queue.counts(), endpoint }),
    sendNow: () => sendAll(true),
    flush(timeoutMs) {
      schedule();
      return within(timeoutMs, new Promise((resolve) => onEmpty.push(resolve)));
    },
    stop() {
      isStopped = true;
      timer?.cancel();
    },
  };
}
