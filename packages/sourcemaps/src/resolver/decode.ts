import { refuse } from './fields.ts';

const COMMA = 44;
const SEMICOLON = 59;
const MAX = 2 ** 31 - 1;
const FIELDS = ['generated column', 'source index', 'original line', 'original column', 'name index'];
const DIGITS = new Int8Array(128).fill(-1);
for (const [value, digit] of [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'].entries()) {
  DIGITS[digit.charCodeAt(0)] = value;
}

/**
 * Checks and reads `mappings`, a segment at a time. The usual decoders accept any text, and their array for each
 * segment would fill the app's heap on a large map.
 */
export class SegmentReader {
  /** The latest segment's generated line, and its fields, of which the first `length` are its own. */
  line = 0;
  readonly fields = new Int32Array(FIELDS.length);
  length = 0;
  readonly #mappings: string;
  readonly #limits: Int32Array;
  #at = 0;

  constructor(mappings: string, sources: number, names: number) {
    this.#mappings = mappings;
    this.#limits = Int32Array.of(MAX, sources - 1, MAX, MAX, names - 1);
  }

  /** Another reader that goes on from here. */
  fork(): SegmentReader {
    const copy = new SegmentReader(this.#mappings, 0, 0);
    copy.#limits.set(this.#limits);
    copy.fields.set(this.fields);
    copy.line = this.line;
    copy.#at = this.#at;
    return copy;
  }

  /** Moves to the next segment, and returns whether there is one. */
  next(): boolean {
    let code = this.#code();
    for (; code === SEMICOLON; code = this.#code()) {
      if (this.#at++ >= this.#mappings.length) return false;
      this.line++;
      this.fields[0] = 0;
    }

    let length = 0;
    for (; code !== COMMA && code !== SEMICOLON; code = this.#code()) {
      const step = this.#number();
      if (length === FIELDS.length) fail('a segment of more than 5 fields', this.#at - 1);
      const value = this.fields[length]! + step;
      if (value < 0 || value > this.#limits[length]!)
        fail(`the ${FIELDS[length]} ${value}, which is out of range`, this.#at - 1);
      this.fields[length++] = value;
    }
    if (length !== 1 && length < 4) fail(`a segment of ${length} fields instead of 1, 4 or 5`, this.#at);
    if (code === COMMA) this.#at++;
    this.length = length;
    return true;
  }

  #code(): number {
    return this.#at < this.#mappings.length ? this.#mappings.charCodeAt(this.#at) : SEMICOLON;
  }

  #number(): number {
    let value = 0;
    for (let shift = 0; ; shift += 5) {
      const code = this.#code();
      const digit = code < DIGITS.length ? DIGITS[code]! : -1;
      if (digit < 0) fail(whyNoDigit(code), this.#at);
      // Zero digits may pad a number to any length.
      if (shift >= 30 && (digit & 31) > (shift === 30 ? 3 : 0)) fail('a number of more than 32 bits', this.#at);
      value |= (digit & 31) << shift;
      this.#at++;
      if (digit < 32) return value & 1 ? -(value >>> 1) : value >>> 1;
    }
  }
}

function whyNoDigit(code: number): string {
  if (code === COMMA || code === SEMICOLON) return 'a number that is cut short';
  return `the character ${JSON.stringify(String.fromCharCode(code))}, which is not base64`;
}

function fail(what: string, at: number): never {
  refuse(`"mappings" has ${what} (at offset ${at})`);
}
