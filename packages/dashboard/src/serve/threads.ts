// The main thread only moves bytes and checks credentials. All that can take long runs on these.
import { MessageChannel, Worker, type MessagePort } from 'node:worker_threads';
import type { Pace, Store } from '../store/store.ts';
import { Pool, type PoolSize, type Ready } from '../threads/pool.ts';
import { Thread } from '../threads/thread.ts';
import type { AlertsRole } from './roles/alerts.ts';
import type { ApiRole } from './roles/api.ts';
import type { IngestRole } from './roles/ingest.ts';
import type { MapsRole } from './roles/maps.ts';
import type { Main, ThreadOptions } from './roles/role.ts';
import type { WorkerData } from './worker.ts';

/** The threads of one server. */
export interface Threads {
  /** It is not replaced if it ends, since the store's files may then be in any state. */
  owner: Thread<Omit<Store, 'pace'> & Ready & { readPace(): Pace }>;
  ingest: Pool<IngestRole>;
  maps: Pool<MapsRole>;
  api: Pool<ApiRole>;
  alerts: Pool<AlertsRole>;
  close(): Promise<void>;
}

/** A query of the embedded store keeps its thread busy, so each has one to itself. */
const READERS: PoolSize = { threads: 4, calls: 1 };

/** By default each thread would take 48 MiB for its newest objects, and be no quicker for it. */
const LIMITS = { maxYoungGenerationSizeMb: 12 };

/** Opens the store, and starts ingest. `program` is the built `worker.ts`. */
export async function startThreads(
  program: string,
  options: ThreadOptions,
  main: Omit<Main, 'mapEvent'>,
): Promise<Threads> {
  const offered: Main = { ...main, mapEvent: (event) => maps.run((thread) => thread.mapEvent(event)) };
  function startThread<Functions extends object>(role: WorkerData['role'], port: MessagePort): Thread<Functions> {
    const workerData: WorkerData = { role, options, port };
    return new Thread(new Worker(program, { workerData, transferList: [port], resourceLimits: LIMITS }), offered);
  }

  const joining = new MessageChannel();
  const owner: Threads['owner'] = startThread('owner', joining.port1);
  function createPool<Functions extends object>(role: WorkerData['role'], size?: PoolSize): Pool<Functions> {
    return new Pool(() => {
      const { port1, port2 } = new MessageChannel();
      joining.port2.postMessage(port1, [port1]);
      return startThread(role, port2);
    }, size);
  }
  const ingest = createPool<IngestRole>('ingest');
  const maps = createPool<MapsRole>('maps');
  const api = createPool<ApiRole>('api', options.store === undefined ? READERS : undefined);
  const alerts = createPool<AlertsRole>('alerts');

  async function close(): Promise<void> {
    await Promise.all([ingest, maps, api, alerts].map((pool) => pool.close()));
    // A store that has not opened, or whose thread has failed, has nothing to close.
    await owner.remote.close().catch(() => undefined);
    await owner.stop();
  }

  try {
    await owner.remote.ready();
    await ingest.run(() => Promise.resolve());
  } catch (error) {
    await close();
    throw error;
  }
  return { owner, ingest, maps, api, alerts, close };
}
