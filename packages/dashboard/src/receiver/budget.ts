import { Overloaded, Stalled } from './errors.ts';

/** One request's part of a budget. */
export interface Room {
  /** Counts bytes that are now held in memory. Throws `Overloaded` when there is no room for them. */
  reserve(bytes: number): void;
  /** Waits for a body. If that stalls while another request needs its room, this rejects with `Stalled`. */
  receive<Body>(body: Promise<Body>): Promise<Body>;
}

interface Holding {
  bytes: number;
  /** When it last got on, and what it held then. */
  progress: { at: number; bytes: number };
  /** Set while its body is arriving. */
  evict?: (error: Error) => void;
}

/** A body has stalled if it has not grown by this factor in this time. A trickle then keeps no room either. */
const PROGRESS = { factor: 1.1, ms: 2000 };
/** The part of the budget that stays open to others, however much the largest request takes. */
const BESIDE_LARGEST = 1 / 4;

/** Bounds the bytes that all requests hold together, so that a slow sink causes back-pressure instead of growth. */
export class MemoryBudget {
  readonly #bytes: number;
  readonly #holdings = new Set<Holding>();
  #used = 0;

  constructor(bytes: number) {
    this.#bytes = bytes;
  }

  /** Runs one request, and takes back what it reserved when it ends. */
  async run<T>(request: (room: Room) => Promise<T>): Promise<T> {
    const holding: Holding = { bytes: 0, progress: { at: performance.now(), bytes: 0 } };
    this.#holdings.add(holding);
    try {
      return await request({
        reserve: (bytes) => this.#reserve(holding, bytes),
        receive: (body) =>
          Promise.race([body, new Promise<never>((_, reject) => (holding.evict = reject))]).finally(
            () => (holding.evict = undefined),
          ),
      });
    } finally {
      this.#release(holding);
    }
  }

  #release(holding: Holding): void {
    if (this.#holdings.delete(holding)) this.#used -= holding.bytes;
  }

  /** The largest request always fits, or it would be retried for ever. */
  #fits(own: Holding, bytes: number): boolean {
    if (this.#used + bytes <= this.#bytes) return true;
    let largest = own.bytes + bytes;
    for (const holding of this.#holdings) largest = Math.max(largest, holding.bytes);
    return this.#used + bytes - largest <= this.#bytes * BESIDE_LARGEST;
  }

  #reserve(own: Holding, bytes: number): void {
    if (!this.#holdings.has(own)) throw new Stalled();
    const now = performance.now();
    if (!this.#fits(own, bytes)) {
      for (const other of this.#holdings) {
        const isStalled = other !== own && other.bytes > 0 && now - other.progress.at > PROGRESS.ms;
        if (!isStalled || !other.evict) continue;
        other.evict(new Stalled());
        this.#release(other);
      }
      if (!this.#fits(own, bytes)) throw new Overloaded();
    }
    this.#used += bytes;
    own.bytes += bytes;
    if (own.bytes >= own.progress.bytes * PROGRESS.factor) own.progress = { at: now, bytes: own.bytes };
  }
}
