import { Overloaded } from './errors.ts';

/** Counts bytes that are now held in memory. Throws `Overloaded` when there is no room for them. */
export type Reserve = (bytes: number) => void;

/** Bounds the bytes that all requests hold together, so that a slow sink causes back-pressure instead of growth. */
export class Budget {
  #free: number;

  constructor(bytes: number) {
    this.#free = bytes;
  }

  /** Runs one request, and takes back what it reserved when it ends. */
  async lend<T>(run: (reserve: Reserve) => Promise<T>): Promise<T> {
    let held = 0;
    try {
      return await run((bytes) => {
        if (bytes > this.#free) throw new Overloaded();
        this.#free -= bytes;
        held += bytes;
      });
    } finally {
      this.#free += held;
    }
  }
}
