import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { safely } from '@tracefault/core/internal';
import { KEPT_MS, now } from '@tracefault/otel/internal';
import { FILE_NAME, type SpoolPlace, checkBase } from './folder.ts';

const PLACE_NAME = /-[\da-f]{16}$/;

/** An empty folder that is younger may be about to get a file. */
const EMPTY_MS = 60_000;

/** A folder's entries. One that has long had none is removed. */
function listOrRemove(folder: string): string[] {
  const names = safely(() => fs.readdirSync(folder)) ?? [];
  if (names.length === 0) safely(() => now() - fs.statSync(folder).mtimeMs > EMPTY_MS && fs.rmdirSync(folder));
  return names;
}

/** Deletes the files that are too old, of all services and endpoints, since their folders may never be opened again. */
export function sweep({ path, unsafeBase }: SpoolPlace): void {
  const base = dirname(path);
  const places = safely(() => {
    checkBase(unsafeBase);
    return fs.readdirSync(base).filter((name) => PLACE_NAME.test(name));
  });
  for (const place of places?.map((name) => join(base, name)) ?? []) {
    for (const owner of listOrRemove(place).map((name) => join(place, name))) {
      const old = listOrRemove(owner).filter((name) => now() - Number(FILE_NAME.exec(name)?.[1]) > KEPT_MS);
      for (const name of old) safely(() => fs.unlinkSync(join(owner, name)));
    }
  }
}
