import { summarize } from '@tracefault/core';
import { settings } from '@tracefault/core/internal';
import { type Attributes, type DeliveryStats, type ErrorRecord, toAttributes } from '@tracefault/otel/internal';
import type { FrameSource } from '@tracefault/sourcemaps/internal/node';
import type { Signal } from '../config/destination.ts';
import { applyLimits } from '../otlp/attribute-limits.ts';
import type { PlainEvent } from '../otlp/plain.ts';
import type { ThreadSetup } from '../protocol/messages.ts';
import { type RecordRules, createRecordRules } from '../snapshot/finishing.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { SpoolContents } from '../spool/format.ts';

/** Makes records and span events of snapshots. One that cannot be finished is counted, and costs no other. */
export class Finisher {
  readonly #setup: ThreadSetup;
  readonly #stats: DeliveryStats;
  readonly #rules: RecordRules;
  /** The signal that carries errors just now. */
  readonly #signal: () => Signal;

  constructor(
    setup: ThreadSetup,
    stats: DeliveryStats,
    signal: () => Signal,
    readRunningCode: FrameSource['readRunningCode'],
  ) {
    this.#setup = setup;
    this.#stats = stats;
    this.#signal = signal;
    this.#rules = createRecordRules(setup.source, readRunningCode);
  }

  /** A snapshot's record. Its report is finished in place. */
  toRecord(snapshot: Snapshot, rules: RecordRules = this.#rules): ErrorRecord | undefined {
    const { time, severity, span, onSpan, count } = snapshot;
    const attributes = this.#attributesOf(snapshot, rules, this.#signal(), true);
    if (!attributes) this.#stats.drop('internal error', count);
    return attributes && { time, severity, attributes, span, onSpan };
  }

  /** Gives an error's event its attributes. Without log records, those hold the whole report. */
  finishEvent(event: PlainEvent): void {
    if (!event.snapshot) return;
    const snapshot = JSON.parse(event.snapshot) as Snapshot;
    event.snapshot = undefined;
    event.attributes =
      this.#attributesOf(snapshot, this.#rules, 'traces', this.#signal() === 'traces') ?? event.attributes;
  }

  /** The records of a file of snapshots, which an earlier run may have left. */
  readonly toRecords = ({ source, snapshots = [] }: SpoolContents): ErrorRecord[] => {
    let rules = this.#rules;
    if (source?.run !== this.#setup.source.run) {
      const earlier = source ?? this.#setup.source;
      // That run's rules are not on disk, since they may spell out secrets.
      const lacksRules = !settings.redact && snapshots.some(({ hasRules }) => hasRules);
      rules = createRecordRules(lacksRules ? { ...earlier, sourceLines: false } : earlier);
    }
    return snapshots.flatMap((snapshot) => (snapshot.count > 0 && this.toRecord(snapshot, rules)) || []);
  };

  #attributesOf(snapshot: Snapshot, rules: RecordRules, signal: Signal, withReport: boolean): Attributes | undefined {
    try {
      return applyLimits(
        toAttributes(snapshot, rules, withReport, snapshot.count),
        this.#setup.limits[signal],
        this.#stats,
      );
    } catch (error) {
      this.#stats.lastError = summarize(error);
      return undefined;
    }
  }
}
