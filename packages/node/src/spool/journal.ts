// An error waits a moment for more layers, and then for the SDK's thread. The journal holds its snapshot from `capture`
// until that thread has delivered or spooled it, in case the process is killed. The next start sends what is left.
import fs from 'node:fs';
import { safely } from '@tracefault/core/internal';
import { countText } from '../snapshot/snapshot.ts';
import type { SpoolFolder } from './folder.ts';

/** Past this many bytes that are done with, the file is written anew without them. */
const COMPACT_BYTES = 4 * 2 ** 20;

interface Noted {
  line: string;
  /** Where it is in the file. */
  start: number;
  bytes: number;
}

/** The snapshots that are neither acknowledged nor in another spool file. Its file exists only while it has any. */
export class Journal {
  readonly #folder: SpoolFolder;
  readonly #header: string;
  readonly #noted = new Map<string, Noted>();
  #file: { name: string; descriptor: number; size: number } | undefined;
  #liveBytes = 0;

  constructor(folder: SpoolFolder, header: string) {
    this.#folder = folder;
    this.#header = header;
  }

  /** The snapshot that it has of an error. */
  lineOf(id: string): string | undefined {
    return this.#noted.get(id)?.line;
  }

  /** Writes a snapshot, in place of an earlier one with its id. It throws if the disk does not take it. */
  note(id: string, line: string): void {
    const earlier = this.#noted.get(id);
    if (earlier?.line === line) return;
    const start = this.#append(`${line}\n`);
    const bytes = this.#file!.size - start;
    this.#liveBytes += bytes - (earlier?.bytes ?? 0);
    this.#noted.set(id, { line, start, bytes });
  }

  /** Changes how many occurrences a snapshot stands for. The file does not grow, however long a storm lasts. */
  recount(id: string, count: number): void {
    const noted = this.#noted.get(id);
    if (!noted) return;
    const text = countText(count);
    // The next `note` of it must not pass for a repeat.
    noted.line = '';
    safely(() => fs.writeSync(this.#file!.descriptor, text, noted.start));
  }

  /** Forgets the errors with these ids. */
  forget(ids: readonly string[]): void {
    const done = [...new Set(ids)].filter((id) => this.#noted.has(id));
    if (done.length === 0) return;
    for (const id of done) {
      this.#liveBytes -= this.#noted.get(id)!.bytes;
      this.#noted.delete(id);
    }
    if (this.#noted.size === 0) return this.#remove();
    safely(() => this.#append(`${JSON.stringify({ done })}\n`));
    if (this.#file!.size > COMPACT_BYTES + 2 * this.#liveBytes) safely(() => this.#compact());
  }

  /** Returns where the text begins. A write that fails is overwritten by the next. */
  #append(text: string): number {
    if (!this.#file) {
      this.#file = { ...this.#folder.open(), size: 0 };
      try {
        this.#write(this.#header + text);
      } catch (error) {
        this.#remove();
        throw error;
      }
      return Buffer.byteLength(this.#header);
    }
    const start = this.#file.size;
    this.#write(text);
    return start;
  }

  #write(text: string): void {
    const file = this.#file!;
    const data = Buffer.from(text);
    for (let done = 0; done < data.length;)
      done += fs.writeSync(file.descriptor, data, done, undefined, file.size + done);
    file.size += data.length;
  }

  #compact(): void {
    const old = this.#file!;
    const data = fs.readFileSync(old.descriptor);
    const kept = [...this.#noted.values()];
    this.#file = undefined;
    let start: number;
    try {
      start = this.#append(kept.map((each) => data.toString('utf8', each.start, each.start + each.bytes)).join(''));
    } catch (error) {
      this.#file = old;
      throw error;
    }
    for (const each of kept) {
      each.start = start;
      start += each.bytes;
    }
    this.#discard(old);
  }

  #remove(): void {
    this.#discard(this.#file!);
    this.#file = undefined;
  }

  #discard({ name, descriptor }: { name: string; descriptor: number }): void {
    safely(() => fs.closeSync(descriptor));
    this.#folder.delete(name);
  }
}
