import { Invalid } from '@tracefault/core';
import { isUtf8 } from 'node:buffer';
import { chmodSync, existsSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { stampOutput } from './output.ts';
import type { Pair } from './pairs.ts';

// Servers send these in place of the file itself.
const COMPRESSED = { '.gz': gzipSync, '.br': brotliCompressSync };

/** Stamps files under `root` in place. Nothing is written unless all of them can be stamped. */
export function stampFiles(
  root: string,
  names: string[],
  ignore?: RegExp,
): { pairs: Pair[]; changes: Map<string, string> } {
  const read = (name: string): string => readFileSync(resolve(root, name), 'utf8');
  const stamped = stampOutput({ names, read }, ignore);
  const files = new Map<string, string | Buffer>();
  for (const [name, text] of stamped.changes) {
    const path = resolve(root, name);
    if (!isUtf8(readFileSync(path)))
      throw new Invalid(`${name} is not UTF-8, so rewriting it would damage it; build it as UTF-8`);
    files.set(path, text);
    for (const [suffix, compress] of Object.entries(COMPRESSED)) {
      if (existsSync(path + suffix)) files.set(path + suffix, compress(text));
    }
  }
  replaceAll(files);
  return stamped;
}

// Every copy is written before any file is replaced, so that a full disk leaves the build as it was.
function replaceAll(files: Map<string, string | Buffer>): void {
  const copyOf = (path: string): string => `${path}.${process.pid}.tmp`;
  try {
    for (const [path, content] of files) {
      writeFileSync(copyOf(path), content);
      chmodSync(copyOf(path), statSync(path).mode);
    }
    for (const path of files.keys()) renameSync(copyOf(path), path);
  } finally {
    for (const path of files.keys()) rmSync(copyOf(path), { force: true });
  }
}
