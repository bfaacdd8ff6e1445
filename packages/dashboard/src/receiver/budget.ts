import { Overloaded } from './errors.ts';

/** Counts bytes that are now held in memory. Throws `Overloaded` when there is no room for them. */
export type Reserve = (bytes: number) => void;

/** Bounds the bytes that all requests hold together, so that a slow sink causes back-pressure instead of growth. */
export class MemoryBudget {
  readonly #bytes: number;
  #used = 0;

  constructor(bytes: number) {
    this.#bytes = bytes;
  }

  /** Runs one request, and takes back what it reserved when it ends. */
  async run<T>(request: (reserve: Reserve) => Promise<T>): Promise<T> {
    let held = 0;
    try {
      return await request((bytes) => {
        // A request that is alone always fits, or a large one would be retried for ever.
        if (this.#used > held && this.#used + bytes > this.#bytes) throw new Overloaded();
        this.#used += bytes;
        held += bytes;
      });
    } finally {
      this.#used -= held;
    }
  }
}
