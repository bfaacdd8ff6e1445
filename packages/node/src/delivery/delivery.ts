import { forgetOldest } from '@tracefault/core/internal';
import { DeliveryStats, type ErrorRecord, LONGEST_TIMER_MS, type Timer, later, now } from '@tracefault/otel/internal';
import type { FrameSource } from '@tracefault/sourcemaps/internal/node';
import type { Signal } from '../config/destination.ts';
import type { PlainItem } from '../otlp/plain.ts';
import type { LiveSettings, Patience, Status, ThreadSetup } from '../protocol/messages.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { type SpoolFile, SpoolFolder } from '../spool/folder.ts';
import { HEARTBEAT_MS } from '../spool/owners.ts';
import { Spool } from '../spool/spool.ts';
import { sweep } from '../spool/sweep.ts';
import { BatchProcessor } from './batch-processor.ts';
import { ErrorProcessor } from './error-processor.ts';
import { Finisher } from './finisher.ts';
import type { RetryingSender, SenderSetup } from './retrying-sender.ts';

/** What delivery needs of the app's thread. */
export interface DeliveryHost extends Pick<SenderSetup, 'tell'> {
  readRunningCode: FrameSource['readRunningCode'];
  /** Hears that the status may have changed. */
  onChange: () => void;
}

/** The number by which the app's thread knows a record. A copy of the record keeps it, and a file does not. */
const SERIAL = Symbol('serial');
type Numbered = ErrorRecord & { [SERIAL]?: number };

const MOST_TRACES = 10_000;
const SWEEP_MS = 3_600_000;

/** The queues of the SDK's thread: errors, and the spans and log records of the SDK that `init` starts. */
export class Delivery {
  proxies: LiveSettings['proxies'] = {};
  /** This thread's part of the spool. */
  readonly folder: SpoolFolder | undefined;
  readonly #setup: ThreadSetup;
  readonly #stats = new DeliveryStats();
  readonly #senderSetup: SenderSetup;
  readonly #finisher: Finisher;
  readonly #errors: ErrorProcessor | undefined;
  readonly #batches = new Map<Signal, BatchProcessor>();
  readonly #waiters = new Set<() => void>();
  /** The latest traces with an error. Their spans may have ended, and crossed, before it happened. */
  readonly #failedTraces = new Set<string | undefined>();
  readonly #settled: number[] = [];
  #heartbeat: Timer | undefined;
  #sweptAt = 0;

  constructor(setup: ThreadSetup, { tell, onChange, readRunningCode }: DeliveryHost) {
    const { errorsTo, spool, resource, maxBytes } = setup;
    const onSettled = (): void => {
      this.#waiters.forEach((check) => check());
      onChange();
    };
    this.#setup = setup;
    this.#senderSetup = { stats: this.#stats, tell, onSettled, proxyFor: (url) => this.proxies[new URL(url).origin] };
    this.#finisher = new Finisher(
      setup,
      this.#stats,
      () => (this.#errors?.hasLogs === false ? 'traces' : 'logs'),
      readRunningCode,
    );
    this.folder = spool && new SpoolFolder(spool, spool.threadOwner);
    if (!errorsTo) return;
    const queue = new Spool(this.folder, resource, maxBytes, this.#stats, this.#finisher.toRecords);
    this.#errors = new ErrorProcessor(queue, errorsTo, this.#senderSetup, (records: readonly Numbered[]) => {
      for (const { [SERIAL]: serial } of records) if (serial !== undefined) this.#settled.push(serial);
    });
  }

  /** Begins with the errors that earlier processes have left, and goes on looking for such. */
  start(): void {
    if (this.#errors && !this.#heartbeat) this.#beat();
  }

  /** Finishes and sends snapshots. Those of the app's journal are numbered from `serial`. */
  addErrors(snapshots: readonly Snapshot[], serial?: number): void {
    const records = snapshots.flatMap((snapshot, index): Numbered[] => {
      const record = this.#finisher.toRecord(snapshot);
      const own = serial === undefined ? undefined : serial + index;
      if (snapshot.span) forgetOldest(this.#failedTraces.add(snapshot.span.traceId), MOST_TRACES);
      if (record) return [Object.assign(record, { [SERIAL]: own })];
      if (own !== undefined) this.#settled.push(own);
      return [];
    });
    this.#errors?.add(records);
  }

  addFile(path: string, file: SpoolFile): void {
    this.#errors?.addFile(path, file);
  }

  /** Notes that a span which we will send has gained an error's event. */
  trackSpan(spanId: string, id: string): void {
    this.#errors?.spans.track(spanId, id);
  }

  addItems(signal: Signal, items: PlainItem[], dropped: number): void {
    for (const { events = [] } of items) for (const event of events) this.#finisher.finishEvent(event);
    this.#processorOf(signal).add(items, dropped);
  }

  /** Sends everything now, and calls `onEnd` when the queues are empty or waiting longer is of no use, if that is before `deadline`. */
  flush(deadline: number, patience: Patience, onEnd: () => void): void {
    // The process may end before the answer comes, and the next one may have other code.
    if (patience === 'exit') this.#errors?.persist();
    const isAwaited = (sender: RetryingSender): boolean => {
      if (patience === 'patient') return !sender.idle;
      // What earlier runs have left is no reason to keep this one from ending.
      const hasOnlyOld = patience === 'exit' && sender === this.#errors?.sender && !this.#errors.hasOwn;
      return !hasOnlyOld && sender.worthWaiting(deadline);
    };
    const check = (): void => {
      if (this.#senders().some(isAwaited)) return;
      timer.cancel();
      this.#waiters.delete(check);
      onEnd();
    };
    const timer = later(() => this.#waiters.delete(check), Math.min(deadline - now(), LONGEST_TIMER_MS));
    for (const sender of this.#senders()) sender.hurry();
    this.#waiters.add(check);
    check();
  }

  /** Offers what is left in the spool to other processes. */
  leave(): void {
    this.#errors?.leave();
  }

  /** Sends nothing more. */
  stop(): void {
    this.#heartbeat?.cancel();
    for (const sender of this.#senders()) sender.stop();
  }

  /** How things stand, with the serials that have been settled since the last call. */
  takeStatus(): Omit<Status, 'commands' | 'received' | 'ended' | 'hasFatalInReserve'> {
    const errors = this.#errors;
    const batches = [...this.#batches.values()];
    const hasErrorSpans = batches.some(({ hasErrorSpans, sender }) => hasErrorSpans && !sender.hasFailed);
    return {
      settled: this.#settled.splice(0),
      stats: { ...this.#stats.snapshot(), ...errors?.counts(), lost: this.#stats.lost },
      lostItems: batches.reduce((sum, { lost }) => sum + lost, 0),
      hasLogs: !!errors?.hasLogs,
      replacesById: !!errors?.replacesById,
      isIdle: this.#senders().every(({ idle }) => idle) && !errors?.spans.waiting,
      hasOwn: !!errors?.hasOwn || batches.some(({ size }) => size > 0),
      isDelivering: hasErrorSpans || (!!errors?.hasOwn && !errors.sender.hasFailed),
    };
  }

  #beat(): void {
    const { spool } = this.#setup;
    this.#heartbeat = later(() => this.#beat(), HEARTBEAT_MS);
    if (spool) new SpoolFolder(spool, spool.journalOwner).touch();
    this.#errors!.adopt();
    if (spool && now() - this.#sweptAt > SWEEP_MS) {
      this.#sweptAt = now();
      sweep(spool);
    }
    this.#senderSetup.onSettled();
  }

  #processorOf(signal: Signal): BatchProcessor {
    const known = this.#batches.get(signal);
    if (known) return known;
    const { to, batching } = this.#setup;
    const processor = new BatchProcessor(signal, to[signal]!, batching[signal], this.#senderSetup);
    if (signal === 'traces') {
      processor.hasError = ({ hasError, ids }) => hasError || this.#failedTraces.has(ids?.traceId);
      processor.onSettled = (spans, arrived) => this.#errors?.onSpansSettled(spans, arrived);
    }
    this.#batches.set(signal, processor);
    return processor;
  }

  #senders(): RetryingSender[] {
    return [...this.#batches.values(), ...(this.#errors ? [this.#errors] : [])].map(({ sender }) => sender);
  }
}
