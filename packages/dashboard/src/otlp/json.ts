import { isAscii } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { BAD_REQUEST, SIGNALS, type Encoding, type Signal } from './encoding.ts';
import { Malformed } from './errors.ts';
import { RECORD_DEPTH, outline, type Outline } from './json-outline.ts';

/** The key of what stands in for a record. No sender can guess it. */
const STAND_IN = randomUUID();

/** Parses large records one by one, since the whole body as one text is slow to allocate and to let go of. */
function parse(body: Buffer, records: Outline['records']): unknown {
  // Checking and copying is several times as fast as decoding.
  const charset = isAscii(body) ? 'latin1' : 'utf8';
  let rest = '';
  let copied = 0;
  const parsed = records.map(([start, end], index): unknown => {
    rest += `${body.toString(charset, copied, start)}{"${STAND_IN}":${index}}`;
    copied = end;
    return JSON.parse(body.toString(charset, start, end));
  });
  rest += body.toString(charset, copied);

  function restore(value: unknown, depth: number): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => restore(item, depth));
    const fields = value as Record<string, unknown>;
    if (depth === RECORD_DEPTH) return STAND_IN in fields ? parsed[fields[STAND_IN] as number] : fields;
    for (const key of Object.keys(fields)) fields[key] = restore(fields[key], depth + 1);
    return fields;
  }
  // Files saved on Windows start with a byte order mark.
  const request: unknown = JSON.parse(rest.startsWith('\uFEFF') ? rest.slice(1) : rest);
  return parsed.length > 0 ? restore(request, 1) : request;
}

function decodeRequest(_signal: Signal, body: Buffer, onCounted?: (values: number) => void): unknown {
  const { values, records } = outline(body);
  onCounted?.(values);
  try {
    return parse(body, records);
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
  encodeStatus: (code, message, badRequest) =>
    encode({ code, message, details: badRequest && [{ '@type': BAD_REQUEST, ...badRequest }] }),
};
