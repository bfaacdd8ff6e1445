import { Invalid, wrap } from '@tracefault/core';
import type { Access } from '../access/guards.ts';
import { isLoopback } from '../access/places.ts';
import type { ErrorEvent } from '../ingest/batch.ts';
import { createSink } from '../intake/sink.ts';
import { MapLibrary } from '../maps/library.ts';
import { Remapper } from '../maps/remapper.ts';
import { listen, type Address, type Listener } from '../receiver/listen.ts';
import type { Retention } from '../store/store.ts';
import { createAnnouncer } from '../webhook/announcer.ts';
import { createApp } from './app.ts';
import { openStore } from './open-store.ts';
import { repeat } from './repeat.ts';

/** Everything that `tracefault serve` can be told. */
export interface ServeOptions extends Address {
  data: string;
  store?: string;
  cluster?: string;
  pages: string;
  access: Access;
  retention: Retention;
  webhook?: URL;
  traceUrl?: string;
  /** Hears of each record of an error once it is stored. */
  onStored?: (event: ErrorEvent) => void;
  onProblem: (error: Error) => void;
}

const EXPIRE_EVERY_MS = 60_000;

/** Opens the store, listens, and starts retention and the webhook. Closing finishes the work in hand. */
export async function startServer(options: ServeOptions): Promise<Listener> {
  const { access, retention, webhook, onStored, onProblem } = options;
  checkAccess(options);
  const store = await openStore(options);
  const maps = new MapLibrary(store);
  const remapper = new Remapper(store, maps, onProblem);
  const app = createApp({ ...options, store, maps, remapper, sink: createSink(store, maps, onStored) });
  const listener = await listen(app, options).catch(async (error: unknown) => {
    await store.close();
    throw error;
  });

  const expire = (): Promise<number> => store.expire(retention, Date.now()).then(() => EXPIRE_EVERY_MS);
  const stops = [repeat(expire, (error) => onProblem(wrap(error, 'cannot delete old events')))];
  if (webhook) {
    const dashboardUrl = access.publicUrl?.href ?? listener.url;
    const announce = createAnnouncer(store, { webhook, dashboardUrl, onProblem });
    stops.push(repeat(announce, (error) => onProblem(wrap(error, 'cannot call the webhook'))));
  }

  return {
    url: listener.url,
    async close() {
      await Promise.all([listener.close(), ...stops.map((stop) => stop())]);
      await remapper.close();
      await store.close();
    },
  };
}

function checkAccess({ host, access: { token, ingestKey } }: ServeOptions): void {
  if (token === undefined && !isLoopback(host)) {
    throw new Invalid(`other machines can reach ${host}, so set TRACEFAULT_TOKEN to a long random secret`);
  }
  if (token !== undefined && token === ingestKey) {
    throw new Invalid('TRACEFAULT_INGEST_KEY must differ from TRACEFAULT_TOKEN, because browsers expose it');
  }
}
