import { now } from '@tracefault/otel/internal';
import type { MemoryFigures } from '../protocol/messages.ts';

/** Near its limit, a process is at risk for this long after it last grew. One that rests there ends for other reasons. */
const RISK_MS = 3000;
/** Further from it, a process is at risk while it would reach it within this time. */
const RACE_MS = 500;

/** How a process stands to one limit on its memory. */
export class Pressure {
  readonly name: MemoryFigures['limit'];
  readonly limitBytes: number;
  usedBytes = 0;
  readonly #nearShare: number;
  #lastingBytes = 0;
  #lowBytes = 0;
  #peakBytes = 0;
  #riskUntil = 0;

  constructor(name: MemoryFigures['limit'], limitBytes: number, nearShare: number) {
    this.name = name;
    this.limitBytes = limitBytes;
    this.#nearShare = nearShare;
  }

  /** Whether it is worth a report. */
  get isNear(): boolean {
    return this.#lastingBytes >= this.#nearShare * this.limitBytes;
  }

  /** Whether it has so much room again that the next shortage is another one. */
  get isRelieved(): boolean {
    return this.#lastingBytes < 0.6 * this.limitBytes;
  }

  /** Whether a sudden end just now would be for lack of memory. */
  get isAtRisk(): boolean {
    return now() < this.#riskUntil;
  }

  /** Takes new figures: what is likely to stay in use, that together with young objects, and how fast the process grows. */
  update(lastingBytes: number, allBytes: number, bytesPerMs: number): void {
    this.#lastingBytes = lastingBytes;
    this.usedBytes = Math.min(allBytes, this.limitBytes);
    const hasGrown = allBytes > this.#lowBytes + this.limitBytes / 200;
    this.#lowBytes = hasGrown ? allBytes : Math.min(this.#lowBytes, allBytes);
    // Garbage piles up fast too, but only to where it has been before.
    const isRacing =
      allBytes > Math.max(this.#peakBytes, this.limitBytes / 2) && allBytes + bytesPerMs * RACE_MS > this.limitBytes;
    this.#peakBytes = Math.max(this.#peakBytes, allBytes);
    if (this.isNear && hasGrown) this.#riskUntil = now() + RISK_MS;
    else if (isRacing) this.#riskUntil = Math.max(this.#riskUntil, now() + RACE_MS);
  }
}
