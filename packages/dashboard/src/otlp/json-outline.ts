import { TooDeep, TooLarge } from './errors.ts';
import { LIMITS } from './limits.ts';

/** What is known of a JSON body before it is parsed. */
export interface Outline {
  values: number;
  /** Where its large records start and end. */
  records: [start: number, end: number][];
}

/** A record is an object within a scope, a resource and the request. */
export const RECORD_DEPTH = 4;
const LARGE_RECORD = 1024;

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** Goes over the bytes, and checks the limits that `JSON.parse` does not have before it allocates anything. */
export function outline(body: Buffer, mostValues: number = LIMITS.values): Outline {
  const records: Outline['records'] = [];
  const { length } = body;
  let objects = 0;
  let arrays = 0;
  let values = 0;
  let start = 0;
  for (let at = 0; at < length; at++) {
    const byte = body[at];
    if (byte === QUOTE) {
      for (at++; at < length; at++) {
        const inner = body[at];
        if (inner === QUOTE) break;
        if (inner === BACKSLASH) at++;
      }
    } else if (byte === CLOSE_OBJECT) {
      if (objects-- === RECORD_DEPTH && at - start >= LARGE_RECORD) records.push([start, at + 1]);
    } else if (byte === CLOSE_ARRAY) arrays--;
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY || byte === COMMA) {
      if (byte === OPEN_OBJECT && ++objects === RECORD_DEPTH) start = at;
      if (byte === OPEN_ARRAY) arrays++;
      if (objects > LIMITS.nesting || arrays > LIMITS.nesting) throw new TooDeep();
      if (++values > mostValues) throw new TooLarge({ limit: `${mostValues} values` });
    }
  }
  return { values, records };
}
