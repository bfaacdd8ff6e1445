import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** The first byte of a packed value says how the rest is written. */
const FORMAT = { json: 1, deflatedJson: 2 };

/** Below this, setting up the compressor costs more than it saves. */
const WORTH_DEFLATING = 1024;

/** Small tables, because each call allocates and clears its own. */
const DEFLATE = { level: 1, chunkSize: 4000, windowBits: 14, memLevel: 6 };

/** Turns JSON into the bytes that are stored, which are compressed from a size on. */
export function packJson(json: string, deflateFrom = WORTH_DEFLATING): Buffer {
  if (json.length < deflateFrom) return Buffer.from(String.fromCharCode(FORMAT.json) + json);
  return Buffer.concat([Buffer.of(FORMAT.deflatedJson), deflateRawSync(json, DEFLATE)]);
}

/** The same for a value. */
export const pack = (value: unknown, deflateFrom?: number): Buffer => packJson(JSON.stringify(value), deflateFrom);

/** SQL for whether a packed column may hold some bytes. One that is compressed has to be unpacked to tell. */
export const mayHold = (column: string, bytes: string): string =>
  `(instr(${column}, ${bytes}) OR substr(${column}, 1, 1) = x'0${FORMAT.deflatedJson}')`;

/** The JSON in what `pack` wrote. */
export function unpackJson(bytes: Buffer): Buffer {
  const rest = bytes.subarray(1);
  return bytes[0] === FORMAT.json ? rest : inflateRawSync(rest);
}

/** Reads what `pack` wrote. */
export const unpack = <T>(bytes: Buffer): T => JSON.parse(unpackJson(bytes).toString()) as T;
