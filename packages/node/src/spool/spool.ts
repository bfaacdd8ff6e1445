import { type Attributes, type DeliveryStats, type ErrorRecord, now } from '@tracefault/otel/internal';
import type { Entry } from '../otlp/encode.ts';
import { type Batch, loadBatch, shortenBatch, sizeOf, total, writeBatch } from './batch.ts';
import type { SpoolFile, SpoolFolder } from './folder.ts';

/** The spool's default size. */
export const SPOOL_BYTES = 64 * 2 ** 20;
const MEMORY_BYTES = 16 * 2 ** 20;
const CACHE_BYTES = 2 ** 20;
const BATCH_BYTES = 256 * 2 ** 10;
const LONGEST_MS = 7 * 24 * 3_600_000;

/** The errors that are not yet acknowledged, oldest first: on disk where that works, else in bounded memory. */
export class Spool {
  readonly #folder: SpoolFolder | undefined;
  readonly #resource: Entry['resource'];
  readonly #maxBytes: number;
  readonly #stats: DeliveryStats;
  #batches: Batch[] = [];
  #fresh: ErrorRecord[] = [];
  #freshBytes = 0;
  #bytes = { disk: 0, memory: 0, others: 0 };
  /** How many batches at the front are part of the request in flight, and so must stay. */
  #inFlight = 0;

  constructor(folder: SpoolFolder | undefined, resource: Attributes, maxBytes: number, stats: DeliveryStats) {
    this.#folder = folder;
    this.#resource = { attributes: resource };
    this.#maxBytes = maxBytes;
    this.#stats = stats;
  }

  /** How many sealed batches wait. */
  get batches(): number {
    return this.#batches.length;
  }

  /** How many occurrences wait, and how many of them are on disk. */
  counts(): { pending: number; spooled: number } {
    const sum = (batches: Batch[]): number => batches.reduce((all, { count }) => all + count, 0);
    return { pending: sum(this.#batches) + total(this.#fresh), spooled: sum(this.#batches.filter(({ file }) => file)) };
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
      const file = this.#folder && writeBatch(this.#folder, batch, this.#stats);
      if (!file) break;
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
      const loaded = (batch.entries ??= loadBatch(this.#folder!, batch, this.#resource, this.#stats));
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
    this.persist();
    this.#inFlight = 0;
  }

  /** The first `records` are done with. */
  remove(records: number): void {
    while (records > 0 && this.#batches.length > 0) {
      const batch = this.#batches[0]!;
      const done = batch.entries!.splice(0, records);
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

  #discard(index: number): void {
    const [batch] = this.#batches.splice(index, 1) as [Batch];
    this.#account(batch, -1);
    if (batch.file) this.#folder!.delete(batch.file.name);
  }

  /** Oldest out first. The newest batch always stays, so that other processes' files cannot starve this one. */
  #trim(): void {
    let index = this.#inFlight;
    while (index < this.#batches.length) {
      const batch = this.#batches[index]!;
      const { disk, memory, others } = this.#bytes;
      const isFull = { spool: disk + others > this.#maxBytes, memory: memory > MEMORY_BYTES };
      const place = batch.file ? 'spool' : 'memory';
      const isNewest = index === this.#batches.length - 1;
      const isTooOld = now() - batch.time > LONGEST_MS;
      if (isTooOld || (isFull[place] && !isNewest)) {
        this.#stats.drop(isTooOld ? 'older than 7 days' : `${place} full`, batch.count);
        this.#discard(index);
      } else if (isFull.spool || isFull.memory) index++;
      else return;
    }
  }
}
