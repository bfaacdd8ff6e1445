// The program of every thread but the main one.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { summarize } from '@tracefault/core';
import { connect } from '../threads/rpc.ts';
import { joinStore, openStore } from './open-store.ts';
import type { Main, RoleParts, ThreadOptions } from './roles/role.ts';

const ROLES = {
  ingest: () => import('./roles/ingest.ts'),
  maps: () => import('./roles/maps.ts'),
  api: () => import('./roles/api.ts'),
  alerts: () => import('./roles/alerts.ts'),
};

/** What a thread is started with. */
export interface WorkerData {
  /** The owner opens the store, runs its retention, and for the embedded store is the one writer. */
  role: keyof typeof ROLES | 'owner';
  options: ThreadOptions;
  /** The owner gets a port here for each other thread, and those hold the other end. */
  port: MessagePort;
}

async function start({ role, options, port }: WorkerData, main: RoleParts['main']): Promise<object> {
  if (role === 'owner') {
    const store = await openStore(options);
    port.on('message', (joining: MessagePort) => connect(joining, store));
    return { ...store, readPace: () => store.pace };
  }
  const [store, { start }] = await Promise.all([joinStore(options, port), ROLES[role]()]);
  return start({ store, options, main, onProblem: (error) => void main.report(summarize(error)) });
}

const offered: object = { ready: () => started };
const started = start(workerData as WorkerData, connect<Main>(parentPort!, offered)).then((functions) => {
  Object.assign(offered, functions);
});
// `ready` tells the main thread of a failure.
started.catch(() => undefined);
