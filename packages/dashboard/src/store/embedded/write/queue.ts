import type { Appended } from './append.ts';

interface Waiting {
  batch: Appended;
  resolve: () => void;
  reject: (error: unknown) => void;
}

/** Commits the batches of one turn of the event loop together, so that they share one sync of the disk. */
export class CommitQueue {
  readonly #commit: (batch: Appended) => void;
  #waiting: Waiting[] = [];

  constructor(commit: (batch: Appended) => void) {
    this.#commit = commit;
  }

  /** Resolves once the batch is committed. */
  add(batch: Appended): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ batch, resolve, reject }) === 1) setImmediate(() => this.flush());
    });
  }

  /** Commits what is waiting now. */
  flush(): void {
    const group = this.#waiting;
    this.#waiting = [];
    if (group.length > 0) this.#settle(group);
  }

  #settle(group: Waiting[]): void {
    try {
      this.#commit({
        events: group.flatMap(({ batch }) => batch.events),
        spans: group.flatMap(({ batch }) => batch.spans),
      });
      for (const { resolve } of group) resolve();
    } catch (error) {
      // One batch that cannot be stored must not fail the others.
      if (group.length === 1) group[0]!.reject(error);
      else for (const waiting of group) this.#settle([waiting]);
    }
  }
}
