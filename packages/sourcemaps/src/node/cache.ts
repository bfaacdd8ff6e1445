const MAX_ENTRIES = 1000;

/** Keeps the most recently used values, up to a number and a total size. The newest stays whatever its size. */
export class Cache<T> {
  readonly #entries = new Map<string, { value: T; size: number }>();
  readonly #maxSize: number;
  readonly #sizeOf: (value: T) => number;
  #size = 0;

  constructor(maxSize: number, sizeOf: (value: T) => number) {
    this.#maxSize = maxSize;
    this.#sizeOf = sizeOf;
  }

  /** The value for a key, loading it if it is not kept. */
  get(key: string, load: (key: string) => T): T {
    let entry = this.#entries.get(key);
    if (!entry) {
      const value = load(key);
      entry = { value, size: key.length + this.#sizeOf(value) };
      this.#size += entry.size;
    }
    this.#entries.delete(key);
    for (const [oldest, { size }] of this.#entries) {
      if (this.#size <= this.#maxSize && this.#entries.size < MAX_ENTRIES) break;
      this.#entries.delete(oldest);
      this.#size -= size;
    }
    this.#entries.set(key, entry);
    return entry.value;
  }
}
