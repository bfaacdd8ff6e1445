// A record waits a moment for more layers, and then for its answer, before it is put into a spool file. The journal holds
// it from `capture` until then, in case the process is killed. It is a spool file too, so the next start sends it.
import { safely } from '@tracefault/core/internal';
import type { Attributes, ErrorRecord } from '@tracefault/otel/internal';
import type { SpoolFolder } from './folder.ts';
import { idOf, journalHeader } from './format.ts';

/** Past this size, the file is written anew without the records that are done with. */
const COMPACT_BYTES = 4 * 2 ** 20;

interface Noted {
  line: string;
  /** The record that has been exported in its place. */
  exported?: ErrorRecord;
}

/** The errors that are neither acknowledged nor in another spool file. */
export class Journal {
  readonly #folder: SpoolFolder;
  readonly #header: string;
  readonly #noted = new Map<unknown, Noted>();
  #name: string | undefined;
  #deadBytes = 0;

  constructor(folder: SpoolFolder, resource: Attributes) {
    this.#folder = folder;
    this.#header = journalHeader(resource);
  }

  /** Writes a record, in place of an earlier one with its id. It throws if the disk does not take it. */
  note(record: ErrorRecord): void {
    const line = `${JSON.stringify(record)}\n`;
    if (this.#name) this.#folder.append(this.#name, line, this.#header);
    else this.#name = this.#folder.write(this.#header + line, 1).name;
    this.#deadBytes += this.#noted.get(idOf(record))?.line.length ?? 0;
    this.#noted.set(idOf(record), { line });
  }

  /** Hears that an error's latest form is on its way. */
  exported(record: ErrorRecord): void {
    const noted = this.#noted.get(idOf(record));
    if (noted) noted.exported = record;
  }

  /** Forgets the records that are acknowledged, dropped or in another file, unless a later form of one has been noted. */
  settle(records: readonly ErrorRecord[]): void {
    this.forget(records.filter((record) => this.#noted.get(idOf(record))?.exported === record).map(idOf));
  }

  /** Forgets the errors with these ids. */
  forget(ids: readonly unknown[]): void {
    const done = ids.filter((id) => this.#noted.has(id));
    const name = this.#name;
    if (!name || done.length === 0) return;
    for (const id of done) {
      this.#deadBytes += this.#noted.get(id)!.line.length;
      this.#noted.delete(id);
    }
    if (this.#noted.size > 0 && this.#deadBytes < COMPACT_BYTES) {
      return safely(() => this.#folder.append(name, `${JSON.stringify({ done })}\n`, this.#header));
    }
    const rest = [...this.#noted.values()].map(({ line }) => line).join('');
    this.#name = rest ? safely(() => this.#folder.write(this.#header + rest, 1).name) : undefined;
    this.#deadBytes = 0;
    this.#folder.delete(name);
  }
}
