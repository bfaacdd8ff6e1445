// Occurrences are summed up by slice and hour, and so are their terms. A filter then costs by hours, not by events.
import type { Resource } from '../../../events/batch.ts';
import { HOUR } from '../../limits.ts';
import type { StoredEvent } from '../../records.ts';
import { termsOf, type Term } from '../../rules/terms.ts';
import { userOf } from '../../rules/users.ts';
import { asBuffer, type Connection } from '../database/connection.ts';

/** What an event is found and counted by. */
export interface Index {
  user: number | null;
  /** Its terms, of which the shared ones are the first `shared` bytes. */
  terms: Uint8Array;
  shared: number;
}

/** What an event's row holds for filters. */
export interface Entry extends Index {
  slice: number;
  time: number;
  count: number;
}

interface CellChange {
  slice: number;
  hour: number;
  count: number;
  kept: number;
  first: number;
  last: number;
  terms: Map<number, number>;
}

const TERM_BYTES = 6;

/** Later than any time, and unlike infinity it can be written in JSON. */
const NEVER = Number.MAX_VALUE;

/** A term as the index holds it. */
export const shorten = (term: Term): number => term % 2 ** (8 * TERM_BYTES);

/** Terms as an event's row holds them. */
export function packTerms(terms: readonly Term[]): Buffer {
  const bytes = Buffer.allocUnsafe(terms.length * TERM_BYTES);
  terms.forEach((term, index) => bytes.writeUIntLE(shorten(term), index * TERM_BYTES, TERM_BYTES));
  return bytes;
}

function unpackTerms(terms: Uint8Array): number[] {
  const bytes = asBuffer(terms);
  const unpacked: number[] = [];
  for (let at = 0; at < bytes.length; at += TERM_BYTES) unpacked.push(bytes.readUIntLE(at, TERM_BYTES));
  return unpacked;
}

/** Packed terms, with those of some more that they lack. */
export function withTerms(packed: Uint8Array, more: readonly Term[]): Buffer {
  const known = new Set(unpackTerms(packed));
  return Buffer.concat([packed, packTerms(more.filter((term) => !known.has(shorten(term))))]);
}

/** Indexes an event. */
export function indexOf(event: StoredEvent): Index {
  const { shared, own } = termsOf(event);
  return { user: userOf(event) ?? null, terms: packTerms([...shared, ...own]), shared: shared.length * TERM_BYTES };
}

/** The row of an issue's slice, which is made if need be. */
export function findSlice(db: Connection, issue: number, labels: Pick<Resource, 'environment' | 'release'>): number {
  const values = [issue, labels.environment ?? '', labels.release ?? ''];
  const found = db.number('SELECT n FROM slices WHERE issue = ? AND environment = ? AND release = ?', ...values);
  const insert = 'INSERT INTO slices (issue, environment, release) VALUES (?, ?, ?)';
  return found || Number(db.run(insert, ...values).lastInsertRowid);
}

// Each statement takes all rows as one list, since a call into libsql costs more than a row.
const CELLS = `
  INSERT INTO cells SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3, value ->> 4, value ->> 5
  FROM json_each(?) WHERE true ON CONFLICT DO UPDATE SET
  count = count + excluded.count, kept = kept + excluded.kept, first = min(first, excluded.first), last = max(last, excluded.last)`;
const SLICES = `
  INSERT INTO slices SELECT value ->> 0, 0, '', '', value ->> 2, value ->> 4, value ->> 5
  FROM json_each(?) WHERE true ON CONFLICT (n) DO UPDATE SET
  count = count + excluded.count, first = min(first, excluded.first), last = max(last, excluded.last)`;

/** Takes groups of an hour, a slice, a count and the terms that have that count. */
const GROUPS = `
  WITH groups AS MATERIALIZED (
    SELECT value ->> 0 AS hour, value ->> 1 AS slice, value ->> 2 AS count, value ->> 3 AS terms FROM json_each(?)
  )`;
const POSTINGS = `
  ${GROUPS} INSERT INTO postings SELECT hour, atom, slice, count FROM groups CROSS JOIN json_each(terms) WHERE true
  ON CONFLICT DO UPDATE SET count = count + excluded.count`;
const SPENT_POSTINGS = `
  ${GROUPS} DELETE FROM postings
  WHERE (hour, term, slice) IN (SELECT hour, atom, slice FROM groups CROSS JOIN json_each(terms)) AND count <= 0`;

// Where events have expired, the times stay as they are.
const NARROW_CELL = `
  UPDATE cells SET (first, last) = (
    SELECT min(time), max(time) FROM events WHERE issue = (SELECT issue FROM slices WHERE n = ?1) AND slice = ?1
    AND time BETWEEN first AND last
  ) WHERE slice = ?1 AND hour = ?2 AND kept = count`;
const NARROW_SLICE = `
  UPDATE slices SET (first, last) = (SELECT min(first), max(last) FROM cells WHERE slice = ?1) WHERE n = ?1`;

/** What one transaction does to cells, summed up so that each row is written once. */
export class CellChanges {
  readonly #cells = new Map<string, CellChange>();
  /** The occurrences that each slice has lost at each time, less those it has gained then. */
  readonly #losses = new Map<string, { cell: CellChange; count: number }>();

  /** Counts a new event. */
  add(entry: Entry): void {
    this.#count(entry.slice, entry.time, entry.count);
    this.#index(entry, 1);
  }

  /** Notes that an event is indexed anew. */
  reindex(entry: Entry, index: Index): void {
    this.#index(entry, -1);
    this.#index({ ...entry, ...index }, 1);
  }

  /** Notes that an event is gone, and that `uncounted` of its occurrences are taken back. */
  remove(entry: Entry, uncounted: number): void {
    if (uncounted > 0) this.#count(entry.slice, entry.time, -uncounted);
    this.#index(entry, -1);
  }

  /** Writes the changes, once the events' own rows have been. */
  write(db: Connection): void {
    const cells = [...this.#cells.values()];
    if (cells.length === 0) return;
    const rows = cells
      .filter(({ count, kept, first }) => count !== 0 || kept !== 0 || first !== NEVER)
      .map(({ slice, hour, count, kept, first, last }) => [slice, hour, count, kept, first, last]);
    db.run(CELLS, rows);
    db.run(SLICES, rows);

    const groups = cells.flatMap(groupsOf);
    db.run(POSTINGS, groups);
    const spent = groups.filter(([, , count]) => count < 0);
    if (spent.length > 0) db.run(SPENT_POSTINGS, spent);

    const narrowed = [...this.#losses.values()].flatMap(({ cell, count }) => (count > 0 ? cell : []));
    for (const { slice, hour } of new Set(narrowed)) {
      db.run('DELETE FROM cells WHERE slice = ? AND hour = ? AND count <= 0', slice, hour);
      db.run(NARROW_CELL, slice, hour);
    }
    for (const slice of new Set(narrowed.map((cell) => cell.slice))) {
      db.run('DELETE FROM slices WHERE n = ? AND count <= 0', slice);
      db.run(NARROW_SLICE, slice);
    }
  }

  #cellOf(slice: number, time: number): CellChange {
    const hour = Math.floor(time / HOUR);
    const key = `${slice} ${hour}`;
    const cell = this.#cells.get(key) ?? {
      slice,
      hour,
      count: 0,
      kept: 0,
      first: NEVER,
      last: -NEVER,
      terms: new Map(),
    };
    this.#cells.set(key, cell);
    return cell;
  }

  #count(slice: number, time: number, count: number): void {
    const cell = this.#cellOf(slice, time);
    cell.count += count;
    if (count > 0) {
      cell.first = Math.min(cell.first, time);
      cell.last = Math.max(cell.last, time);
    }
    // A fuller record mostly has the time of the one that it replaces, and then no time has to be found again.
    const key = `${slice} ${time}`;
    if (count < 0 || this.#losses.has(key))
      this.#losses.set(key, { cell, count: (this.#losses.get(key)?.count ?? 0) - count });
  }

  #index({ slice, time, count, terms, shared }: Entry, sign: 1 | -1): void {
    const cell = this.#cellOf(slice, time);
    cell.kept += sign * count;
    unpackTerms(terms).forEach((term, index) => {
      cell.terms.set(term, (cell.terms.get(term) ?? 0) + sign * (index * TERM_BYTES < shared ? count : 1));
    });
  }
}

function groupsOf({ hour, slice, terms }: CellChange): [hour: number, slice: number, count: number, terms: number[]][] {
  const byCount = new Map<number, number[]>();
  for (const [term, count] of terms) {
    if (count === 0) continue;
    if (byCount.has(count)) byCount.get(count)!.push(term);
    else byCount.set(count, [term]);
  }
  return Array.from(byCount, ([count, alike]) => [hour, slice, count, alike]);
}
