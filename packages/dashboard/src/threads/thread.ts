import type { Worker } from 'node:worker_threads';
import { Unavailable } from '@tracefault/core';
import { connect, type Remote } from './rpc.ts';

/** A worker, whose calls fail if it ends. */
export class Thread<Functions extends object> {
  readonly remote: Remote<Functions>;
  /** Resolves to why it has ended. */
  readonly ended: Promise<Error>;
  readonly #worker: Worker;

  /** `offered` are the functions that the worker can call. */
  constructor(worker: Worker, offered: object) {
    this.#worker = worker;
    this.remote = connect(worker, offered);
    this.ended = new Promise((resolve) => {
      let reason = 'the dashboard is stopping';
      worker.on('error', ({ message }) => (reason = message));
      worker.on('exit', () => {
        void Promise.allSettled(this.remote.$rejectPendingCalls(({ reject }) => reject(new Unavailable(reason))));
        this.remote.$close();
        resolve(new Unavailable(reason));
      });
    });
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }
}
