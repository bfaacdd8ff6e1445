import { closeSync, constants, openSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { MAX_MAP_BYTES } from '../resolver/parse.ts';

/** The names of files that may be read as code. */
export const CODE = /\.(?:[cm]?[jt]sx?|vue|svelte|astro|coffee)$/i;

/** The names of files that may be read as maps. */
export const MAP = /\.(?:map|json)$/i;

/** A file's text and when it last changed, or a phrase that says why it was not read. */
export type Read = { text: string; modified: number } | { problem: string; missing?: boolean };

const SMALL_BYTES = 2 ** 20;

function heapRoom(): number {
  return process.getBuiltinModule('node:v8').getHeapStatistics().total_available_size;
}

/** Reads a regular file of the expected kind. Paths come from stack text, which anyone may have written. */
export function readFile(path: string, kind: RegExp): Read {
  try {
    // Judge the target, not a link to it.
    const real = realpathSync.native(path);
    if (!kind.test(real)) return { problem: 'has an unexpected extension' };
    const stats = statSync(real);
    if (!stats.isFile()) return { problem: 'is not a regular file' };
    if (stats.size > MAX_MAP_BYTES) return { problem: 'is larger than 128 MiB' };
    // Its text and what is parsed of it take up to four times its size, and a full heap ends the process.
    if (stats.size > SMALL_BYTES && 4 * stats.size > heapRoom())
      return { problem: 'is too large for the heap; raise --max-old-space-size' };
    // Non-blocking, in case a pipe has taken the file's place since.
    const descriptor = openSync(real, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      return { text: readFileSync(descriptor).toString(), modified: stats.mtimeMs };
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code === 'ENOENT' ? { problem: 'is missing', missing: true } : { problem: `cannot be read (${code})` };
  }
}
