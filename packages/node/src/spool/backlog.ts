import { summarize } from '@tracefault/core';
import { type Attributes, type ErrorRecord, type Ledger, countOf, drop, warn } from '@tracefault/otel/internal';
import type { Entry } from '../deliver/encode.ts';
import type { SpoolFile, SpoolFolder } from './folder.ts';
import { formatSpoolFile, parseSpoolFile } from './format.ts';

/** Records that were sealed together. They are in a file, in memory, or both. */
interface Batch {
  time: number;
  count: number;
  bytes: number;
  file?: SpoolFile;
  entries?: Entry[];
  /** Whether another process wrote it. */
  adopted?: boolean;
}

/** The spool's default size. */
export const SPOOL_BYTES = 64 * 2 ** 20;
const MEMORY_BYTES = 16 * 2 ** 20;
const CACHE_BYTES = 2 ** 20;
const BATCH_BYTES = 256 * 2 ** 10;
/** Failures to read that say nothing about the file. */
const PASSING = ['EMFILE', 'ENFILE', 'ENOMEM'];
const LONGEST_MS = 7 * 24 * 3_600_000;

function sizeOf({ attributes }: ErrorRecord): number {
  let size = 200;
  for (const key in attributes) size += key.length + String(attributes[key]).length;
  return size;
}

function total(records: readonly ErrorRecord[]): number {
  return records.reduce((sum, record) => sum + countOf(record), 0);
}

/** The errors that are not yet acknowledged, oldest first: on disk where that works, else in bounded memory. */
export class Backlog {
  readonly #folder: SpoolFolder | undefined;
  readonly #resource: Entry['resource'];
  readonly #maxBytes: number;
  readonly #ledger: Ledger;
  #batches: Batch[] = [];
  #fresh: ErrorRecord[] = [];
  #freshBytes = 0;
  #bytes = { disk: 0, memory: 0, others: 0 };
  /** How many batches at the front are part of the request in flight, and so must stay. */
  #lent = 0;

  constructor(folder: SpoolFolder | undefined, resource: Attributes, maxBytes: number, ledger: Ledger) {
    this.#folder = folder;
    this.#resource = { attributes: resource };
    this.#maxBytes = maxBytes;
    this.#ledger = ledger;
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
    return (this.#freshBytes += sizeOf(record)) >= Math.min(BATCH_BYTES, this.#maxBytes / 4);
  }

  /** Makes what was added ready to send. It reaches the disk with `persist`, or now if much is waiting. */
  seal(): void {
    const records = this.#fresh;
    if (records.length === 0) return;
    const entries = records.map((record) => ({ record, resource: this.#resource }));
    const batch: Batch = { time: Date.now(), count: total(records), bytes: this.#freshBytes, entries };
    [this.#fresh, this.#freshBytes] = [[], 0];
    this.#push(batch);
    if (this.#bytes.disk + this.#bytes.memory > Math.min(CACHE_BYTES, this.#maxBytes / 4)) this.persist();
    else this.#trim();
  }

  /** Writes what is only in memory to disk, synchronously, as far as the disk takes it. */
  persist(): void {
    for (const [index, batch] of this.#batches.entries()) {
      if (batch.file) continue;
      const file = this.#write(batch.entries!.map(({ record }) => record));
      if (!file) break;
      this.#refile(batch, file);
      // During an outage or a storm the records live on disk alone, which keeps memory flat.
      if (index >= this.#lent && this.#bytes.disk > CACHE_BYTES) batch.entries = undefined;
    }
    this.#trim();
  }

  /** Takes over what ended processes have left, and drops what is too old. */
  adopt(): void {
    if (!this.#folder) return this.#trim();
    const { adopted, othersBytes, newer } = this.#folder.scan();
    if (newer > 0)
      warn(this.#ledger, `the spool ${this.#folder.path} holds files of a newer tracefault, which are left for it`);
    this.#bytes.others = othersBytes;
    for (const file of adopted)
      this.#push({ time: file.time, count: file.count, bytes: file.bytes, file, adopted: true });
    if (adopted.length > 0) this.#batches.push(...this.#batches.splice(this.#lent).sort((a, b) => a.time - b.time));
    this.#trim();
  }

  /** The oldest records, for one request. Follow it with `remove` or `keep`. */
  peek(most: number): Entry[] {
    const entries: Entry[] = [];
    this.#lent = 0;
    for (
      let batch, bytes = 0;
      entries.length < most && bytes < 2 * BATCH_BYTES && (batch = this.#batches[this.#lent]);
    ) {
      const loaded = (batch.entries ??= this.#load(batch));
      // A batch is split only where it must be, because its file is then written again.
      if (!loaded || (entries.length > 0 && entries.length + loaded.length > most)) break;
      if (loaded.length === 0) this.#discard(this.#lent);
      else this.#lent++;
      entries.push(...loaded.slice(0, most - entries.length));
      bytes += batch.bytes;
    }
    return entries;
  }

  /** The peeked records stay, and so have to be on disk. */
  keep(): void {
    this.persist();
    this.#lent = 0;
  }

  /** The first `records` are done with. */
  remove(records: number): void {
    for (let batch; records > 0 && (batch = this.#batches[0]);) {
      const done = batch.entries!.splice(0, records);
      records -= done.length;
      batch.count -= total(done.map(({ record }) => record));
      if (batch.entries!.length === 0) this.#discard(0);
      else this.#shorten(batch);
    }
    this.#lent = 0;
  }

  /** Leaves what is on disk to the next process, with what is in memory if the disk takes it by now. */
  leave(): void {
    this.persist();
    this.#folder?.leave();
  }

  #write(records: readonly ErrorRecord[]): SpoolFile | undefined {
    try {
      return this.#folder?.write(formatSpoolFile(this.#resource.attributes, records), total(records));
    } catch (error) {
      const why = (error as NodeJS.ErrnoException).code ?? summarize(error);
      warn(this.#ledger, `the spool ${this.#folder?.path} cannot be written (${why}), so errors wait in memory`);
      return undefined;
    }
  }

  /** Takes acknowledged records out of a batch's file, or the next process would send them again. */
  #shorten(batch: Batch): void {
    const { file, entries, count } = batch;
    if (!file) return;
    const text = formatSpoolFile(
      entries![0]!.resource.attributes,
      entries!.map(({ record }) => record),
    );
    this.#refile(batch, this.#folder!.shorten(file, text, count));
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

  /** A batch's records, or `undefined` if they cannot be read just now. */
  #load(batch: Batch): Entry[] | undefined {
    let text: string | undefined;
    try {
      text = this.#folder!.read(batch.file!.name);
    } catch (error) {
      if (PASSING.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    }
    const { resource, records } = parseSpoolFile(text ?? '');
    const missing = batch.count - total(records);
    if (missing > 0) drop(this.#ledger, text === undefined ? 'spool file missing' : 'spool file torn', missing);
    batch.count = total(records);
    const owner = resource ? { attributes: resource } : this.#resource;
    // The spans of a process that could not deliver its errors are gone with it.
    return records.map((record) => ({
      record: batch.adopted ? { ...record, onSpan: false } : record,
      resource: owner,
    }));
  }

  /** Oldest out first. The newest batch always stays, so that other processes' files cannot starve this one. */
  #trim(): void {
    for (let index = this.#lent, batch; (batch = this.#batches[index]);) {
      const { disk, memory, others } = this.#bytes;
      const [diskIsFull, memoryIsFull] = [disk + others > this.#maxBytes, memory > MEMORY_BYTES];
      const isOver = index < this.#batches.length - 1 && (batch.file ? diskIsFull : memoryIsFull);
      const reason =
        Date.now() - batch.time > LONGEST_MS
          ? 'older than 7 days'
          : isOver && (batch.file ? 'spool full' : 'memory full');
      if (reason) {
        drop(this.#ledger, reason, batch.count);
        this.#discard(index);
      } else if (diskIsFull || memoryIsFull) index++;
      else return;
    }
  }
}
