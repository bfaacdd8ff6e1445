import { Unavailable } from '@tracefault/core';
import type { Remote } from './rpc.ts';
import type { Thread } from './thread.ts';

/** How far a pool grows. */
export interface PoolSize {
  threads: number;
  /** How many calls a thread takes at once. */
  calls: number;
}

/** What every thread of a pool offers. */
export interface Ready {
  /** Returns once the thread has started. */
  ready(): void;
}

/** A thread takes longer to start than most calls take, so one is added only for a call that has waited this long. */
const PATIENCE_MS = 25;

/** Threads that do the same work. They start when they are needed, and so does the successor of one that has failed. */
export class Pool<Functions extends object> {
  readonly #start: () => Thread<Functions & Ready>;
  readonly #size: PoolSize;
  /** Each thread's calls. One that is starting has no room for any. */
  readonly #load = new Map<Thread<Functions & Ready>, number>();
  readonly #waiting: { take(thread: Thread<Functions & Ready>): void; fail(error: unknown): void }[] = [];
  #isStarting = false;
  #isClosed = false;

  constructor(start: () => Thread<Functions & Ready>, size: PoolSize = { threads: 1, calls: Infinity }) {
    this.#start = start;
    this.#size = size;
  }

  /** Makes calls on a thread that has room. */
  async run<Result>(work: (remote: Remote<Functions>) => Promise<Result>): Promise<Result> {
    if (this.#isClosed) throw new Unavailable('the dashboard is stopping');
    const thread = await new Promise<Thread<Functions & Ready>>((take, fail) => {
      this.#waiting.push({ take, fail });
      this.#assign();
    });
    try {
      return await work(thread.remote);
    } finally {
      if (this.#load.has(thread)) this.#load.set(thread, this.#load.get(thread)! - 1);
      this.#assign();
    }
  }

  /** Ends the threads, with whatever they are doing. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const waiting of this.#waiting.splice(0)) waiting.fail(new Unavailable('the dashboard is stopping'));
    await Promise.all(Array.from(this.#load.keys(), (thread) => thread.stop()));
  }

  #assign(): void {
    for (const [thread, calls] of this.#load) {
      const taken = this.#waiting.splice(0, calls < this.#size.calls ? this.#size.calls - calls : 0);
      this.#load.set(thread, calls + taken.length);
      for (const waiting of taken) waiting.take(thread);
    }
    const [next] = this.#waiting;
    if (!next) return;
    if (this.#load.size === 0) this.#grow();
    else setTimeout(() => this.#waiting.includes(next) && this.#grow(), PATIENCE_MS);
  }

  #grow(): void {
    if (this.#isStarting || this.#load.size >= this.#size.threads) return;
    const thread = this.#start();
    this.#isStarting = true;
    this.#load.set(thread, Infinity);
    void thread.ended.then(() => {
      this.#load.delete(thread);
      this.#assign();
    });
    (thread.remote as Remote<Ready>)
      .ready()
      .then(
        () => this.#load.set(thread, 0),
        (error: unknown) => {
          for (const waiting of this.#waiting.splice(0)) waiting.fail(error);
          return thread.stop();
        },
      )
      .finally(() => {
        this.#isStarting = false;
        this.#assign();
      });
  }
}
