import { isAscii } from 'node:buffer';
import type { Encoding } from './encoding.ts';
import { Malformed, TooDeep, TooLarge } from './errors.ts';
import { LIMITS } from './limits.ts';
import { SIGNALS, type Signal } from './signals.ts';

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** `JSON.parse` has no limits of its own, so they are checked on the bytes, before it allocates anything. */
function checkLimits(body: Buffer): number {
  let objects = 0;
  let arrays = 0;
  let values = 0;
  for (let at = 0; at < body.length; at++) {
    const byte = body[at];
    if (byte === QUOTE) {
      for (at++; at < body.length && body[at] !== QUOTE; at++) if (body[at] === BACKSLASH) at++;
    } else if (byte === CLOSE_OBJECT) objects--;
    else if (byte === CLOSE_ARRAY) arrays--;
    else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY || byte === COMMA) {
      if (byte === OPEN_OBJECT && ++objects > LIMITS.nesting) throw new TooDeep();
      if (byte === OPEN_ARRAY && ++arrays > LIMITS.nesting) throw new TooDeep();
      if (++values > LIMITS.values) throw new TooLarge({ limit: `${LIMITS.values} values` });
    }
  }
  return values;
}

function decodeRequest(_signal: Signal, body: Buffer, onCounted?: (values: number) => void): unknown {
  const values = checkLimits(body);
  onCounted?.(values);
  // Checking and copying is several times as fast as decoding.
  const text = body.toString(isAscii(body) ? 'latin1' : 'utf8');
  try {
    // Files saved on Windows start with a byte order mark.
    return JSON.parse(text.startsWith('\uFEFF') ? text.slice(1) : text);
  } catch (cause) {
    throw new Malformed('the body is not JSON; check Content-Type and Content-Encoding', { cause });
  }
}

const encode = (value: object): Uint8Array => Buffer.from(JSON.stringify(value));

/** OTLP/JSON, which browsers send. */
export const OTLP_JSON: Encoding = {
  contentType: 'application/json',
  decodeRequest,
  success: encode({}),
  encodePartialSuccess: (signal, { count, reason }) =>
    encode({ partialSuccess: { [SIGNALS[signal].rejected]: String(count), errorMessage: reason } }),
  encodeStatus: (code, message) => encode({ code, message }),
};
