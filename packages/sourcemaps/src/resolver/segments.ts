import type { SegmentReader } from './decode.ts';

/** The numbers in a decoded segment: generated line and column, source, original line and column, and name. */
const WIDTH = 6;
const BLOCK_SEGMENTS = 512;

/** A place in a file. Unlike everywhere outside this folder, both numbers are 0-based, as in the format. */
export interface Point {
  line: number;
  column: number;
}

/** One mapping. `source` and `name` are indexes, or -1. */
export interface Segment {
  generated: Point;
  source: number;
  original: Point;
  name: number;
}

/** Mappings, searchable by generated position. All are checked at once, and a block is decoded when a search meets it. */
export class Segments {
  readonly count: number;
  readonly #blockSize: number;
  /** A reader that stands before each block. */
  readonly #starts: SegmentReader[] = [];
  readonly #blocks: Int32Array[] = [];

  constructor(reader: SegmentReader) {
    let count = 0;
    let isInOrder = true;
    for (; ; count++) {
      if (count % BLOCK_SEGMENTS === 0) this.#starts.push(reader.fork());
      const { line } = reader;
      const column = reader.fields[0]!;
      if (!reader.next()) break;
      if (reader.line === line && reader.fields[0]! < column) isInOrder = false;
    }
    this.count = count;
    // The format allows a line's segments in any order, though tools rarely use that.
    this.#blockSize = isInOrder ? BLOCK_SEGMENTS : count;
    if (!isInOrder) this.#blocks[0] = sorted(decode(this.#starts[0]!, count));
  }

  /** The segment at an index below `count`. */
  at(index: number): Segment {
    const field = (offset: number): number => this.#field(index, offset);
    return {
      generated: { line: field(0), column: field(1) },
      source: field(2),
      original: { line: field(3), column: field(4) },
      name: field(5),
    };
  }

  /** The index of the first segment at a point, else of the last one before it, else -1. */
  search({ line, column }: Point): number {
    const order = (index: number): number => this.#field(index, 0) - line || this.#field(index, 1) - column;
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (order(middle) < 0) low = middle + 1;
      else high = middle;
    }
    return low < this.count && order(low) === 0 ? low : low - 1;
  }

  #field(index: number, offset: number): number {
    const block = Math.floor(index / this.#blockSize);
    const rows = (this.#blocks[block] ??= decode(this.#starts[block]!, this.#blockSize));
    return rows[(index % this.#blockSize) * WIDTH + offset]!;
  }
}

/** The next segments, as rows with -1 for what is absent. */
function decode(reader: SegmentReader, most: number): Int32Array {
  const rows = new Int32Array(most * WIDTH).fill(-1);
  for (let at = 0; at < rows.length && reader.next(); at += WIDTH) {
    rows[at] = reader.line;
    for (let field = 0; field < reader.length; field++) rows[at + 1 + field] = reader.fields[field]!;
  }
  return rows;
}

function sorted(rows: Int32Array): Int32Array {
  const compare = (a: number, b: number): number => rows[a]! - rows[b]! || rows[a + 1]! - rows[b + 1]!;
  const starts = new Int32Array(rows.length / WIDTH).map((_, index) => index * WIDTH).sort(compare);
  return rows.map((_, index) => rows[starts[Math.floor(index / WIDTH)]! + (index % WIDTH)]!);
}
