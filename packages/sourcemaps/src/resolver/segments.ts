import { WIDTH } from './decode.ts';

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

/** Decoded mappings, searchable by generated position. */
export class Segments {
  readonly count: number;
  readonly #rows: Int32Array;

  constructor(rows: Int32Array) {
    this.count = rows.length / WIDTH;
    this.#rows = sorted(rows);
  }

  /** The segment at an index below `count`. */
  at(index: number): Segment {
    const field = (offset: number): number => this.#rows[index * WIDTH + offset]!;
    return {
      generated: { line: field(0), column: field(1) },
      source: field(2),
      original: { line: field(3), column: field(4) },
      name: field(5),
    };
  }

  /** The index of the first segment at a point, else of the last one before it, else -1. */
  search({ line, column }: Point): number {
    const order = (index: number): number =>
      this.#rows[index * WIDTH]! - line || this.#rows[index * WIDTH + 1]! - column;
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (order(middle) < 0) low = middle + 1;
      else high = middle;
    }
    return low < this.count && order(low) === 0 ? low : low - 1;
  }
}

// The format allows a line's segments in any order, though tools rarely use that.
function sorted(rows: Int32Array): Int32Array {
  const compare = (a: number, b: number): number => rows[a]! - rows[b]! || rows[a + 1]! - rows[b + 1]!;
  let at = WIDTH;
  while (at < rows.length && compare(at - WIDTH, at) <= 0) at += WIDTH;
  if (at >= rows.length) return rows;

  const starts = new Int32Array(rows.length / WIDTH).map((_, index) => index * WIDTH).sort(compare);
  return rows.map((_, index) => rows[starts[Math.floor(index / WIDTH)]! + (index % WIDTH)]!);
}
