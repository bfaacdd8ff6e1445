import { refuse } from './fields.ts';

/** The numbers in a decoded segment: generated line and column, source, original line and column, and name. */
export const WIDTH = 6;

const COMMA = 44;
const SEMICOLON = 59;
const MAX = 2 ** 31 - 1;
const FIELDS = ['generated column', 'source index', 'original line', 'original column', 'name index'];
const DIGITS = new Int8Array(128).fill(-1);
for (const [value, digit] of [...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'].entries()) {
  DIGITS[digit.charCodeAt(0)] = value;
}

/**
 * Checks and decodes `mappings` in one pass, into rows of {@link WIDTH} numbers with -1 for what is absent.
 * The usual decoders accept any text, and their array for each segment would fill the app's heap on a large map.
 */
export function decodeMappings(mappings: string, sources: number, names: number): Int32Array {
  const limits = [MAX, sources - 1, MAX, MAX, names - 1];
  const state = new Int32Array(FIELDS.length);
  let rows = new Int32Array(WIDTH * (1 + (mappings.length >> 2)));
  let end = 0;
  let line = 0;
  let field = 0;
  let value = 0;
  let shift = 0;

  for (let at = 0; at <= mappings.length; at++) {
    const code = at < mappings.length ? mappings.charCodeAt(at) : SEMICOLON;
    if (code === COMMA || code === SEMICOLON) {
      if (shift > 0) fail('a number that is cut short', at);
      if (field === 1 || field === 4 || field === 5) {
        if (end === rows.length) rows = doubled(rows);
        rows[end++] = line;
        for (let i = 0; i < FIELDS.length; i++) rows[end++] = i < field ? state[i]! : -1;
      } else if (field > 0 || code === COMMA) {
        fail(`a segment of ${field} fields instead of 1, 4 or 5`, at);
      }
      field = 0;
      if (code === SEMICOLON) {
        line++;
        state[0] = 0;
      }
      continue;
    }

    const digit = code < DIGITS.length ? DIGITS[code]! : -1;
    if (digit < 0) fail(`the character ${JSON.stringify(mappings[at])}, which is not base64`, at);
    // Zero digits may pad a number to any length.
    if (shift >= 30 && (digit & 31) > (shift === 30 ? 3 : 0)) fail('a number of more than 32 bits', at);
    value |= (digit & 31) << shift;
    shift += 5;
    if (digit & 32) continue;

    if (field === FIELDS.length) fail('a segment of more than 5 fields', at);
    const next = state[field]! + (value & 1 ? -(value >>> 1) : value >>> 1);
    if (next < 0 || next > limits[field]!) fail(`the ${FIELDS[field]} ${next}, which is out of range`, at);
    state[field++] = next;
    value = 0;
    shift = 0;
  }
  return rows.slice(0, end);
}

function doubled(rows: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(rows.length * 2);
  larger.set(rows);
  return larger;
}

function fail(what: string, at: number): never {
  refuse(`"mappings" has ${what} (at offset ${at})`);
}
