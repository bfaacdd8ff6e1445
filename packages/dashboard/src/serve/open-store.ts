import { accessSync, constants, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Invalid, Unavailable } from '@tracefault/core';
import type { Store } from '../store/store.ts';

/** Opens the store that `--store` names, or else the embedded one in `--data`. Only its own driver is loaded. */
export async function openStore({
  store,
  cluster,
  data,
}: {
  store?: string;
  cluster?: string;
  data: string;
}): Promise<Store> {
  if (store !== undefined && /^(clickhouses?|https?):\/\//i.test(store)) {
    const { openClickHouseStore } = await import('../store/clickhouse/index.ts');
    return openClickHouseStore(store, { cluster });
  }
  if (store !== undefined) {
    // The rest of a URL may hold a password.
    const scheme = /^[a-z][\w+.-]*:\/\//i.exec(store)?.[0];
    const what = scheme ? `names an unknown kind of store, "${scheme}"` : 'is not the URL of a store';
    throw new Invalid(
      `--store (or TRACEFAULT_STORE) ${what}; give a clickhouse:// URL, or leave it out to use the embedded store in --data`,
    );
  }
  if (cluster !== undefined)
    throw new Invalid('--cluster (or TRACEFAULT_CLUSTER) needs --store with a clickhouse:// URL');
  const directory = resolve(data);
  prepareFolder(directory);
  const { openEmbeddedStore } = await import('../store/embedded/index.ts');
  return openEmbeddedStore(directory);
}

function prepareFolder(directory: string): void {
  try {
    const isNew = mkdirSync(directory, { recursive: true, mode: 0o700 }) !== undefined;
    // By default the folder is inside a project, and events hold users' data.
    if (isNew) writeFileSync(join(directory, '.gitignore'), '*\n');
    accessSync(directory, constants.W_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new Unavailable(`cannot write to the folder ${directory} (${code}); choose another with --data`);
  }
}
