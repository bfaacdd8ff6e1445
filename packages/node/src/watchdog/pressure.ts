import { now } from '@tracefault/otel/internal';
import type { MemoryFigures } from '../protocol/messages.ts';

/** A process that has rested for this long ends for other reasons than its memory. */
const GROWING_MS = 3000;
/** A process races while it would reach its limit within this time. */
const RACE_MS = 1000;

/** The share of the limit that counts as growth within `GROWING_MS`. The garbage of an idle app stays below it. */
const GROWTH = { oldBytes: 0.005, lastingBytes: 0.03, rssBytes: 0.03 };

/** What has been measured against a limit. Only a heap has young objects. */
export interface Usage {
  allBytes: number;
  oldBytes: number;
  /** The size of the process at that time. */
  rssBytes: number;
}

/** How a process stands to one limit on its memory. */
export class Pressure {
  readonly name: MemoryFigures['limit'];
  readonly limitBytes: number;
  /** Until the first measure, all of the process counts. */
  usage: Usage = { allBytes: 0, oldBytes: 0, rssBytes: 0 };
  readonly #nearBytes: number;
  /** By how much the old generation grew when young objects were last collected. */
  #promotedBytes = 0;
  /** Each figure's recent low. */
  readonly #lows: Partial<Record<keyof typeof GROWTH, { bytes: number; time: number }>> = {};
  #peakBytes = 0;
  #grownAt = 0;
  #racedAt = 0;

  constructor(name: MemoryFigures['limit'], limitBytes: number, nearShare: number) {
    this.name = name;
    this.limitBytes = limitBytes;
    this.#nearBytes = nearShare * limitBytes;
  }

  /** Whether it is worth a report. */
  get isNear(): boolean {
    return this.#lastingBytes >= this.#nearBytes && this.usage.oldBytes >= 0.6 * this.limitBytes;
  }

  /** Whether it has so much room again that the next shortage is another one. */
  get isRelieved(): boolean {
    return this.#lastingBytes < 0.6 * this.limitBytes;
  }

  /** Whether it could reach its limit before a report is sent. */
  get isRacing(): boolean {
    return now() - this.#racedAt < GROWING_MS;
  }

  /** Whether a sudden end would be for lack of memory, now that the process has this size. */
  isAtRisk(rssBytes: number): boolean {
    this.#noteGrowth('rssBytes', rssBytes);
    const likelyBytes =
      (this.isRacing ? this.usage.allBytes : this.#lastingBytes) + Math.max(0, rssBytes - this.usage.rssBytes);
    return now() - this.#grownAt < GROWING_MS && likelyBytes >= this.#nearBytes;
  }

  /** Takes new figures, and how fast the process grows. */
  update(usage: Usage, bytesPerMs: number): void {
    const { allBytes, oldBytes } = usage;
    const wasCollected = allBytes - oldBytes < this.usage.allBytes - this.usage.oldBytes;
    const grownBytes = Math.max(0, oldBytes - this.usage.oldBytes);
    if (this.usage.rssBytes > 0 && (wasCollected || grownBytes > this.#promotedBytes)) this.#promotedBytes = grownBytes;
    this.usage = usage;
    this.#noteGrowth('oldBytes', oldBytes);
    this.#noteGrowth('lastingBytes', this.#lastingBytes);
    // Garbage piles up fast too, but only to where it has been before.
    const isNewHigh = allBytes > Math.max(this.#peakBytes, this.limitBytes / 2);
    if (isNewHigh && allBytes + bytesPerMs * RACE_MS > this.limitBytes) this.#racedAt = now();
    this.#peakBytes = Math.max(this.#peakBytes, allBytes);
  }

  #noteGrowth(figure: keyof typeof GROWTH, bytes: number): void {
    const low = this.#lows[figure] ?? { bytes: 0, time: now() };
    const hasGrown = bytes > low.bytes + this.limitBytes * GROWTH[figure];
    if (hasGrown) this.#grownAt = now();
    if (hasGrown || bytes < low.bytes || now() - low.time > GROWING_MS) this.#lows[figure] = { bytes, time: now() };
  }

  /** The old generation, and as many young objects as are likely to join it. The young generation doubles while they do. */
  get #lastingBytes(): number {
    const { allBytes, oldBytes } = this.usage;
    return Math.min(allBytes, oldBytes + 2 * this.#promotedBytes);
  }
}
