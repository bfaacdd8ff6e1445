// A map is in the heap several times while it is read or stored. Running out of heap would end more than the one request.
import { isAscii } from 'node:buffer';
import { getHeapStatistics } from 'node:v8';
import { Invalid } from '@tracefault/core';
import { TooLarge } from '../otlp/errors.ts';
import { outline } from '../otlp/json-outline.ts';

/** The heap that a byte of a map takes, and each value in its JSON. One character beyond ASCII can double every copy. */
const HEAP_PER = { asciiByte: 4, byte: 8, value: 150 };
/** What the cache, the young generation and the thread itself take. */
const OTHER_HEAP = 100 * 2 ** 20;

const FREE_HEAP = getHeapStatistics().heap_size_limit - OTHER_HEAP;

/** The largest stored map that can be read. Reading takes fewer copies than storing, so this covers all that were uploaded here. */
export const MOST_STORED_BYTES = FREE_HEAP / (HEAP_PER.asciiByte - 1);

const REMEDY = 'split the bundle, omit "sourcesContent", or give serve more with NODE_OPTIONS=--max-old-space-size';

/** Why a frame is not mapped by a map that is there. */
export const TOO_LARGE_FOR_HEAP = `its source map is too large for the dashboard's heap; ${REMEDY}`;

/** A map that this process has no room for. */
class MapTooLarge extends Invalid.extend('maps.too_large', {
  httpStatus: 413,
  message: `the source map is too large for the dashboard's heap; ${REMEDY}`,
}) {}

/** Throws unless a map can be read and stored within the heap. */
export function checkFitsHeap(bytes: Buffer): void {
  const left = FREE_HEAP - bytes.length * (isAscii(bytes) ? HEAP_PER.asciiByte : HEAP_PER.byte);
  if (left < 0) throw new MapTooLarge();
  try {
    outline(bytes, left / HEAP_PER.value);
  } catch (error) {
    throw error instanceof TooLarge ? new MapTooLarge() : new Invalid('the source map nests too deeply to be one');
  }
}
