import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { MessagePort } from 'node:worker_threads';
import { Invalid } from '@tracefault/core';
import type { Writer } from '../store/embedded/index.ts';
import type { Store } from '../store/store.ts';
import { connect } from '../threads/rpc.ts';

/** The flags that choose a store. */
export interface StoreChoice {
  data: string;
  store?: string;
  cluster?: string;
}

/** Opens the store that `--store` names, or else the embedded one in `--data`. Only its own driver is loaded. */
export async function openStore({ store, cluster, data }: StoreChoice): Promise<Store> {
  if (store === undefined) {
    if (cluster === undefined) return openFolder(data);
    throw new Invalid('--cluster (or TRACEFAULT_CLUSTER) needs --store with a clickhouse:// URL');
  }

  if (/^(clickhouses?|https?):\/\//i.test(store)) {
    const { openClickHouseStore } = await import('../store/clickhouse/index.ts');
    return openClickHouseStore(store, { cluster });
  }

  // The rest of a URL may hold a password.
  const scheme = /^[a-z][\w+.-]*:\/\//i.exec(store)?.[0];
  const what = scheme ? `names an unknown kind of store, "${scheme}"` : 'is not the URL of a store';
  throw new Invalid(
    `--store (or TRACEFAULT_STORE) ${what}; give a clickhouse:// URL, or leave it out to use the embedded store in --data`,
  );
}

async function openFolder(data: string): Promise<Store> {
  const isNew = !existsSync(data);
  const { openEmbeddedStore } = await import('../store/embedded/index.ts');
  const store = await openEmbeddedStore(data);
  // By default the folder is inside a project, and events hold users' data.
  if (isNew) await writeFile(join(data, '.gitignore'), '*\n');
  return store;
}

/** Uses a store on another thread than the one that has opened it, which `owner` leads to. */
export async function joinStore({ store, cluster, data }: StoreChoice, owner: MessagePort): Promise<Store> {
  if (store !== undefined)
    return (await import('../store/clickhouse/index.ts')).joinClickHouseStore(store, { cluster });
  return (await import('../store/embedded/index.ts')).joinEmbeddedStore(data, connect<Writer>(owner));
}
