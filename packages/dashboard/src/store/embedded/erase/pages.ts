// Finds the unused bytes of a database's pages, by https://www.sqlite.org/fileformat2.html. They are read and written
// through SQLite, so a change is part of a transaction like any other.
import type { Connection } from '../database/connection.ts';

/** What the pointer map says that a page is. */
const KIND = { root: 1, firstOverflow: 3, laterOverflow: 4, tree: 5 };
/** What a b-tree page says that it is. */
const TREE = { indexInterior: 2, tableInterior: 5, tableLeaf: 13 };
const FILE_HEADER = 100;
const POINTER_ENTRY = 5;
/** The page that holds this byte is never used. */
const LOCK_BYTE = 2 ** 30;

type Range = [start: number, end: number];

/** No size needs the ninth byte of a varint, and of a row's id only the length is used. */
function readVarint(data: Buffer, start: number): [value: number, end: number] {
  let value = 0;
  for (let at = start; ; at++) {
    value = value * 128 + (data[at]! & 0x7f);
    if (data[at]! < 0x80 || at === start + 8) return [value, at + 1];
  }
}

/** The type of a b-tree page, where its cells lie, and where its list of them ends. */
function readTree(data: Buffer, page: number): { type: number; header: number; cells: number; listEnd: number } {
  const header = page === 1 ? FILE_HEADER : 0;
  const type = data[header]!;
  const cells = data.readUInt16BE(header + 3);
  return { type, header, cells, listEnd: header + (type <= TREE.tableInterior ? 12 : 8) + 2 * cells };
}

/** A database's pages, within one transaction. */
export class Pages {
  readonly #db: Connection;
  readonly #size: number;
  readonly #usable: number;
  readonly #count: number;
  #pointerMap?: { page: number; data: Buffer };

  constructor(db: Connection) {
    this.#db = db;
    const first = this.#read(1);
    this.#count = db.number('PRAGMA page_count');
    this.#size = first.length;
    this.#usable = first.length - first[20]!;
  }

  /** Zeroes the bytes of a page that hold nothing. */
  zeroUnused(page: number): void {
    const { kind } = this.#describe(page);
    if (!Object.values(KIND).includes(kind)) return;
    const data = this.#read(page);
    const isTree = kind === KIND.root || kind === KIND.tree;
    const zeroed = Buffer.from(data);
    for (const range of isTree ? gapsOf(data, page) : this.#tailOf(data, page)) zeroed.fill(0, ...range);
    if (!zeroed.equals(data)) this.#db.run('UPDATE sqlite_dbpage SET data = ? WHERE pgno = ?', zeroed, page);
  }

  #read(page: number): Buffer {
    return this.#db.row<[Buffer]>('SELECT data FROM sqlite_dbpage WHERE pgno = ?', page)![0];
  }

  #describe(page: number): { kind: number; parent: number } {
    if (page === 1) return { kind: KIND.root, parent: 0 };
    const lockPage = LOCK_BYTE / this.#size + 1;
    const span = Math.floor(this.#usable / POINTER_ENTRY) + 1;
    const due = Math.floor((page - 2) / span) * span + 2;
    const map = due === lockPage ? due + 1 : due;
    if (page <= map || page === lockPage || page > this.#count) return { kind: 0, parent: 0 };
    if (this.#pointerMap?.page !== map) this.#pointerMap = { page: map, data: this.#read(map) };
    const at = POINTER_ENTRY * (page - map - 1);
    return { kind: this.#pointerMap.data[at]!, parent: this.#pointerMap.data.readUInt32BE(at + 1) };
  }

  /** The last page of a long value is filled only as far as its cell says. */
  #tailOf(data: Buffer, page: number): Range[] {
    if (data.readUInt32BE(0) !== 0) return [];
    let first = page;
    while (this.#describe(first).kind === KIND.laterOverflow) first = this.#describe(first).parent;
    const spilled = this.#spilledBytes(this.#describe(first).parent, first);
    return [[4 + (spilled % (this.#usable - 4) || this.#usable - 4), this.#usable]];
  }

  /** How many bytes a cell of the b-tree page `owner` has in the overflow pages from `first` on. */
  #spilledBytes(owner: number, first: number): number {
    const data = this.#read(owner);
    const { type, cells, listEnd } = readTree(data, owner);
    const usable = this.#usable;
    const least = Math.floor(((usable - 12) * 32) / 255) - 23;
    const most = type === TREE.tableLeaf ? usable - 35 : Math.floor(((usable - 12) * 64) / 255) - 23;
    for (let cell = 1; cell <= cells; cell++) {
      const start = data.readUInt16BE(listEnd - 2 * cell) + (type === TREE.indexInterior ? 4 : 0);
      const [size, sizeEnd] = readVarint(data, start);
      if (size <= most) continue;
      const payload = type === TREE.tableLeaf ? readVarint(data, sizeEnd)[1] : sizeEnd;
      const fitting = least + ((size - least) % (usable - 4));
      const local = fitting <= most ? fitting : least;
      if (data.readUInt32BE(payload + local) === first) return size - local;
    }
    throw new Error(`page ${owner} has no cell that leads to page ${first}`);
  }
}

/** The room between a b-tree page's list of cells and their content, and that of deleted cells among them. */
function gapsOf(data: Buffer, page: number): Range[] {
  const { header, listEnd } = readTree(data, page);
  const gaps: Range[] = [[listEnd, data.readUInt16BE(header + 5) || data.length]];
  for (let free = data.readUInt16BE(header + 1); free > 0; free = data.readUInt16BE(free)) {
    gaps.push([free + 4, free + data.readUInt16BE(free + 2)]);
  }
  return gaps;
}
