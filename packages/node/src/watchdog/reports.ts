import { safely } from '@tracefault/core/internal';
import type { Delivery } from '../delivery/delivery.ts';
import type { LiveSettings, Sample } from '../protocol/messages.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { Journal } from '../spool/journal.ts';
import type { MemoryReports } from './memory.ts';

/** Takes the watchdog's reports to the way out, which needs nothing of the app's thread. */
export class WatchdogReports implements MemoryReports {
  readonly #delivery: Delivery;
  readonly #journal: Journal | undefined;
  readonly #apply: (settings: LiveSettings) => void;
  readonly #onChange: () => void;
  readonly #snapshots = new WeakMap<object, Snapshot>();
  #reserved: Snapshot | undefined;
  #isClosed = false;

  constructor(
    delivery: Delivery,
    journal: Journal | undefined,
    apply: (settings: LiveSettings) => void,
    onChange: () => void,
  ) {
    this.#delivery = delivery;
    this.#journal = journal;
    this.#apply = apply;
    this.#onChange = onChange;
  }

  /** Whether a fatal report waits on disk. */
  get hasReserved(): boolean {
    return !!this.#journal && !!this.#reserved;
  }

  send(sample: Partial<Sample>): void {
    const snapshot = this.#snapshotOf(sample);
    if (!snapshot) return;
    if (sample.settings) this.#apply(sample.settings);
    this.#delivery.addErrors([snapshot]);
    // It now has its mapped frames, which the next start may be unable to find.
    if (snapshot === this.#reserved) this.#note(snapshot);
    this.#onChange();
  }

  reserve(sample: Partial<Sample> | undefined): void {
    if (this.#isClosed) return;
    const [earlier, snapshot] = [this.#reserved, sample && this.#snapshotOf(sample)];
    if (snapshot === earlier) return;
    this.#reserved = snapshot;
    if (snapshot) this.#note(snapshot);
    if (earlier) this.#journal?.forget([earlier.id]);
    this.#onChange();
  }

  /** Says that the process ends in an orderly way. */
  close(): void {
    this.reserve(undefined);
    this.#isClosed = true;
  }

  #note(snapshot: Snapshot): void {
    safely(() => this.#journal?.note(snapshot.id, JSON.stringify({ ...snapshot, severity: 'fatal' })));
  }

  #snapshotOf(sample: Partial<Sample>): Snapshot | undefined {
    if (sample.line && !this.#snapshots.has(sample)) this.#snapshots.set(sample, JSON.parse(sample.line) as Snapshot);
    return this.#snapshots.get(sample);
  }
}
