import { type DeliveryStats, now } from '@tracefault/otel/internal';
import { type Command, SLOT } from '../protocol/messages.ts';
import type { SpoolFolder } from '../spool/folder.ts';
import { VERSIONS } from '../spool/format.ts';
import { Journal } from '../spool/journal.ts';
import { tellOperator } from './log.ts';

/** A snapshot on its way to the SDK's thread. */
interface Outgoing {
  id: string;
  line: string;
  count: number;
}

/** What the outbox works with. */
export interface OutboxSetup {
  /** The app thread's part of the spool, and the first line of its files. */
  folder: SpoolFolder | undefined;
  header: string;
  maxBytes: number;
  slots: Int32Array;
  stats: DeliveryStats;
  post: (command: Command) => void;
  countPending: () => number;
}

/** Code that never yields posts when so much has gathered. */
const POST_BYTES = 128 * 2 ** 10;
/** When the thread is so far behind, snapshots wait for it on disk. Without a disk, so many more wait in memory. */
const [BEHIND_BYTES, MEMORY_BYTES] = [2 * 2 ** 20, 16 * 2 ** 20];
const BEHIND_ERRORS = 1000;

/** Keeps snapshots in the journal, and passes them to the SDK's thread without ever waiting for it. */
export class ErrorOutbox {
  /** How many occurrences have been handed in, less those that were dropped here. */
  count = 0;
  readonly #setup: OutboxSetup;
  readonly #journal: Journal | undefined;
  /** What has been posted and is still in the journal, by serial. */
  readonly #posted = new Map<number, Outgoing>();
  #serial = 0;
  #fresh: Outgoing[] = [];
  #freshBytes = 0;
  #events: [spanId: string, id: string][] = [];

  constructor(setup: OutboxSetup) {
    this.#setup = setup;
    this.#journal = setup.folder && new Journal(setup.folder, setup.header);
  }

  get hasFresh(): boolean {
    return this.#fresh.length > 0;
  }

  /** Puts a snapshot on disk, in place of an earlier one of its error. */
  note(id: string, line: string): void {
    this.#tryDisk(() => this.#journal?.note(id, line));
  }

  /** Changes how many occurrences a noted snapshot stands for. */
  recount(id: string, count: number): void {
    this.#journal?.recount(id, count);
  }

  /** Takes back a snapshot that was noted, and will not be added. */
  withdraw(id: string): void {
    this.#journal?.forget([id]);
  }

  /** Adds an error's last snapshot. Those of one turn of the event loop are posted together. */
  add(id: string, line: string, count: number): void {
    this.note(id, line);
    this.count += count;
    this.#freshBytes += line.length;
    if (this.#fresh.push({ id, line, count }) === 1) void Promise.resolve().then(() => this.post());
    if (this.#freshBytes >= Math.min(POST_BYTES, this.#setup.maxBytes / 4)) this.post();
  }

  /** Notes that a span which we will send has gained an error's event. */
  trackSpan(spanId: string, id: string): void {
    this.#events.push([spanId, id]);
  }

  /** Posts what has gathered. */
  post(): void {
    const [fresh, bytes] = [this.#fresh, this.#freshBytes];
    this.#fresh = [];
    this.#freshBytes = 0;
    const behind = Atomics.load(this.#setup.slots, SLOT.lineBytes);
    // In a storm, the thread's time is better spent on sending what it has.
    const isBehind = behind > BEHIND_BYTES || (bytes >= POST_BYTES && this.#setup.countPending() > BEHIND_ERRORS);
    const isFiled = fresh.length > 0 && isBehind && this.#postAsFile(fresh);
    if (!isFiled && behind > MEMORY_BYTES) this.#drop(fresh, 'memory full');
    if (isFiled || behind > MEMORY_BYTES) this.#postLines([], 0);
    else this.#postLines(fresh, bytes);
  }

  /** Hears that the thread has delivered or spooled these. */
  settle(serials: readonly number[]): void {
    this.#forget(serials.flatMap((serial) => this.#posted.get(serial) ?? []));
    for (const serial of serials) this.#posted.delete(serial);
  }

  /** Adds again what a thread that has died had yet to settle. */
  repost(): void {
    const unsettled = [...this.#posted.values(), ...this.#fresh.splice(0)];
    this.#posted.clear();
    this.count = 0;
    for (const { id, line, count } of unsettled) this.add(id, line, count);
  }

  /** Offers the journal to other processes. */
  leave(): void {
    this.#setup.folder?.leave();
  }

  #postLines(outgoing: readonly Outgoing[], bytes: number): void {
    if (outgoing.length + this.#events.length === 0) return;
    const serial = this.#serial;
    this.#serial += outgoing.length;
    if (this.#journal) outgoing.forEach((each, index) => this.#posted.set(serial + index, each));
    Atomics.add(this.#setup.slots, SLOT.lineBytes, bytes);
    this.#setup.post({
      type: 'errors',
      lines: outgoing.map(({ line }) => line),
      bytes,
      serial,
      events: this.#events.splice(0),
    });
  }

  /** Returns `false` if the disk does not take it. */
  #postAsFile(outgoing: readonly Outgoing[]): boolean {
    const { folder, header, slots, maxBytes, post } = this.#setup;
    if (!folder) return false;
    if (Atomics.load(slots, SLOT.fileBytes) > maxBytes) {
      this.#drop(outgoing, 'spool full');
      return true;
    }
    const text = header + outgoing.map(({ line }) => `${line}\n`).join('');
    const file = this.#tryDisk(() => folder.write(text, countOf(outgoing), now(), VERSIONS.snapshots));
    if (!file) return false;
    this.#forget(outgoing);
    Atomics.add(slots, SLOT.fileBytes, file.bytes);
    post({ type: 'file', path: folder.pathOf(file.name), file });
    return true;
  }

  #drop(outgoing: readonly Outgoing[], reason: string): void {
    if (outgoing.length === 0) return;
    this.count -= countOf(outgoing);
    this.#setup.stats.drop(reason, countOf(outgoing));
    this.#forget(outgoing);
  }

  /** An error that has gained a layer since stays. */
  #forget(outgoing: readonly Outgoing[]): void {
    const journal = this.#journal;
    journal?.forget(outgoing.filter(({ id, line }) => journal.lineOf(id) === line).map(({ id }) => id));
  }

  #tryDisk<T>(write: () => T): T | undefined {
    try {
      return write();
    } catch (error) {
      const problem = this.#setup.folder!.explain(error);
      this.#setup.stats.warn(problem);
      tellOperator('spool', problem);
      return undefined;
    }
  }
}

function countOf(outgoing: readonly Outgoing[]): number {
  return outgoing.reduce((sum, { count }) => sum + count, 0);
}
