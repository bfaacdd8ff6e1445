import { type Attributes, type DeliveryStats, type ErrorRecord, KEPT_MS, now } from '@tracefault/otel/internal';
import type { Entry } from '../otlp/encode.ts';
import {
  type Batch,
  type SnapshotFinisher,
  holdsSnapshots,
  loadBatch,
  shortenBatch,
  sizeOf,
  total,
  writeBatch,
} from './batch.ts';
import type { SpoolFile, SpoolFolder } from './folder.ts';

const MEMORY_BYTES = 16 * 2 ** 20;
const CACHE_BYTES = 2 ** 20;
const BATCH_BYTES = 256 * 2 ** 10;

/** The errors that are not yet acknowledged, oldest first: on disk where that works, else in bounded memory. */
export class Spool {
  readonly #folder: SpoolFolder | undefined;
  readonly #resource: Entry['resource'];
  readonly #maxBytes: number;
  readonly #stats: DeliveryStats;
  readonly #finish: SnapshotFinisher;
  #batches: Batch[] = [];
  /** Files that wait for the next start. */
  readonly #kept: Batch[] = [];
  #fresh: ErrorRecord[] = [];
  #freshBytes = 0;
  #bytes = { disk: 0, memory: 0, others: 0 };
  /** How many batches at the front are part of the request in flight, and so must stay. */
  #inFlight = 0;
  /** Hears why the disk does not take a write. */
  onUnusable: ((problem: string) => void) | undefined;
  /** Hears of records that are now in a file, or have left the spool. */
  onSettled: ((records: readonly ErrorRecord[]) => void) | undefined;

  constructor(
    folder: SpoolFolder | undefined,
    resource: Attributes,
    maxBytes: number,
    stats: DeliveryStats,
    finish: SnapshotFinisher,
  ) {
    this.#folder = folder;
    this.#resource = { attributes: resource };
    this.#maxBytes = maxBytes;
    this.#stats = stats;
    this.#finish = finish;
  }

  /** How many sealed batches wait. */
  get batches(): number {
    return this.#batches.length;
  }

  /** Whether anything waits to be sent that this process has reported. */
  get hasOwn(): boolean {
    return this.#fresh.length > 0 || this.#batches.some(({ adopted }) => !adopted);
  }

  /** Whether the oldest records are an earlier run's. */
  get isSendingOld(): boolean {
    return !!this.#batches[0]?.adopted;
  }

  /** How many occurrences wait, and how many of them are on disk. */
  counts(): { pending: number; spooled: number } {
    const sum = (batches: Batch[]): number => batches.reduce((all, { count }) => all + count, 0);
    const all = [...this.#batches, ...this.#kept];
    return { pending: sum(all) + total(this.#fresh), spooled: sum(all.filter(({ file }) => file)) };
  }

  /** Adds a file of snapshots that the app's thread has written. */
  addFile(path: string, file: SpoolFile): void {
    this.seal();
    // If it cannot be moved, it is counted as missing.
    this.#tryDisk(() => this.#folder!.take(path));
    this.#push({ time: file.time, count: file.count, bytes: file.bytes, file });
    this.#trim();
  }

  /** Adds a record. Returns whether a batch is full, and should be sealed. */
  add(record: ErrorRecord): boolean {
    this.#fresh.push(record);
    this.#freshBytes += sizeOf(record);
    return this.#freshBytes >= Math.min(BATCH_BYTES, this.#maxBytes / 4);
  }

  /** Makes what was added ready to send. It reaches the disk with `persist`, or now if much is waiting. */
  seal(): void {
    const records = this.#fresh;
    if (records.length === 0) return;
    const entries = records.map((record) => ({ record, resource: this.#resource }));
    const batch: Batch = { time: now(), count: total(records), bytes: this.#freshBytes, entries };
    this.#fresh = [];
    this.#freshBytes = 0;
    this.#push(batch);
    if (this.#bytes.disk + this.#bytes.memory > Math.min(CACHE_BYTES, this.#maxBytes / 4)) this.persist();
    else this.#trim();
  }

  /** Writes what is only in memory to disk, synchronously, as far as the disk takes it. */
  persist(): void {
    for (const [index, batch] of this.#batches.entries()) {
      if (batch.file) continue;
      const file = this.#folder && this.#tryDisk(() => writeBatch(this.#folder!, batch));
      if (!file) break;
      this.#settle(batch.entries);
      this.#refile(batch, file);
      // During an outage or a storm the records live on disk alone, which keeps memory flat.
      if (index >= this.#inFlight && this.#bytes.disk > CACHE_BYTES) batch.entries = undefined;
    }
    this.#trim();
  }

  /** Takes over what ended processes have left, and drops what is too old. */
  adopt(): void {
    if (!this.#folder) return this.#trim();
    const { adopted, othersBytes, newer } = this.#folder.scan();
    if (newer > 0)
      this.#stats.warn(`the spool ${this.#folder.path} holds files of a newer tracefault, which are left for it`);
    this.#bytes.others = othersBytes;
    for (const file of adopted)
      this.#push({ time: file.time, count: file.count, bytes: file.bytes, file, adopted: true });
    if (adopted.length > 0) this.#batches.push(...this.#batches.splice(this.#inFlight).sort((a, b) => a.time - b.time));
    this.#trim();
  }

  /** The oldest records, for one request. Follow it with `remove` or `keep`. */
  peek(most: number): Entry[] {
    const entries: Entry[] = [];
    this.#inFlight = 0;
    let bytes = 0;
    while (entries.length < most && bytes < 2 * BATCH_BYTES) {
      const batch = this.#batches[this.#inFlight];
      if (!batch) break;
      // An earlier run's records may be what a receiver refuses, and must not take new ones with them.
      if (!batch.adopted !== !this.#batches[0]!.adopted) break;
      const loaded = (batch.entries ??= loadBatch(this.#folder!, batch, this.#resource, this.#stats, this.#finish));
      // A batch is split only where it must be, because its file is then written again.
      if (!loaded || (entries.length > 0 && entries.length + loaded.length > most)) break;
      if (loaded.length === 0) this.#discard(this.#inFlight);
      else this.#inFlight++;
      entries.push(...loaded.slice(0, most - entries.length));
      bytes += batch.bytes;
    }
    return entries;
  }

  /** The peeked records stay, and so have to be on disk. */
  keep(): void {
    // As records they keep their mapped frames, if they have to wait until after a deploy.
    const raw = this.#batches.slice(0, this.#inFlight).filter(({ file }) => file && holdsSnapshots(file));
    for (const batch of raw) this.#refile(batch, shortenBatch(this.#folder!, batch));
    this.persist();
    this.#inFlight = 0;
  }

  /** The first `records` wait for the next start. Returns how many occurrences they are, and how many of those no file holds. */
  setAside(records: number): { count: number; lost: number } {
    const entries = this.#batches
      .slice(0, this.#inFlight)
      .flatMap((batch) => batch.entries!)
      .slice(0, records);
    // Their old time, or records that are refused at each start would never expire.
    const { time } = this.#batches[0]!;
    const batch: Batch = { time, count: total(entries.map(({ record }) => record)), bytes: 0, entries };
    const file = this.#folder && this.#tryDisk(() => writeBatch(this.#folder!, batch));
    this.remove(records);
    if (file) {
      this.#kept.push({ ...batch, file, entries: undefined });
      this.#bytes.disk += file.bytes;
    }
    return { count: batch.count, lost: file ? 0 : batch.count };
  }

  /** The first `records` are done with. */
  remove(records: number): void {
    while (records > 0 && this.#batches.length > 0) {
      const batch = this.#batches[0]!;
      const done = batch.entries!.splice(0, records);
      this.#settle(done);
      records -= done.length;
      batch.count -= total(done.map(({ record }) => record));
      if (batch.entries!.length === 0) this.#discard(0);
      else if (batch.file) this.#refile(batch, shortenBatch(this.#folder!, batch));
    }
    this.#inFlight = 0;
  }

  /** Leaves what is on disk to the next process, with what is in memory if the disk takes it by now. */
  leave(): void {
    this.persist();
    this.#folder?.leave();
  }

  #tryDisk<T>(write: () => T): T | undefined {
    try {
      return write();
    } catch (error) {
      const problem = this.#folder!.explain(error);
      this.#stats.warn(problem);
      this.onUnusable?.(problem);
      return undefined;
    }
  }

  #settle(entries: readonly Entry[] = []): void {
    this.onSettled?.(entries.map(({ record }) => record));
  }

  #refile(batch: Batch, file: SpoolFile): void {
    this.#account(batch, -1);
    batch.file = file;
    this.#account(batch, 1);
  }

  #push(batch: Batch): void {
    this.#batches.push(batch);
    this.#account(batch, 1);
  }

  #account({ file, bytes }: Batch, sign: 1 | -1): void {
    this.#bytes[file ? 'disk' : 'memory'] += sign * (file?.bytes ?? bytes);
  }

  #discard(index: number, from = this.#batches): void {
    const [batch] = from.splice(index, 1) as [Batch];
    this.#settle(batch.entries);
    this.#account(batch, -1);
    if (batch.file) this.#folder!.delete(batch.file.name);
  }

  /** Oldest out first. The newest batch always stays, so that other processes' files cannot starve this one. */
  #trim(): void {
    for (let batch = this.#kept[0]; batch; batch = this.#kept[0]) {
      const isTooOld = now() - batch.time > KEPT_MS;
      if (!isTooOld && this.#bytes.disk + this.#bytes.others <= this.#maxBytes) break;
      this.#stats.drop(isTooOld ? 'older than 7 days' : 'spool full', batch.count);
      this.#discard(0, this.#kept);
    }
    let index = this.#inFlight;
    while (index < this.#batches.length) {
      const batch = this.#batches[index]!;
      const { disk, memory, others } = this.#bytes;
      const isFull = { spool: disk + others > this.#maxBytes, memory: memory > MEMORY_BYTES };
      const place = batch.file ? 'spool' : 'memory';
      const isNewest = index === this.#batches.length - 1;
      const isTooOld = now() - batch.time > KEPT_MS;
      if (isTooOld || (isFull[place] && !isNewest)) {
        this.#stats.drop(isTooOld ? 'older than 7 days' : `${place} full`, batch.count);
        this.#discard(index);
      } else if (isFull.spool || isFull.memory) index++;
      else return;
    }
  }
}
