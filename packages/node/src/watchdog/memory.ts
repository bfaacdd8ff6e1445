import { now } from '@tracefault/otel/internal';
import type { MemoryFigures, Sample, WatchSetup } from '../protocol/messages.ts';
import type { AppThread } from './app-thread.ts';
import { Pressure } from './pressure.ts';

/** What becomes of a report on memory. */
export interface MemoryReports {
  send(sample: Sample): void;
  /** Keeps one on disk as fatal, for the next start to find if the process dies. Without one, takes that back. */
  reserve(sample: Sample | undefined): void;
}

/** About the fastest that a program fills memory. */
const BYTES_PER_MS = 1.5 * 2 ** 20;
const [SHORTEST_MS, LONGEST_MS] = [15, 1000];
/** The heap can also grow into memory that the process has already. */
const RECHECK_MS = 1000;

/**
 * Watches the process's size, which this thread can read at any time. The app's thread is asked for its heap only when
 * that size says that the heap could be half full.
 */
export class MemoryWatch {
  readonly #app: AppThread;
  readonly #reports: MemoryReports;
  readonly #heap: Pressure;
  readonly #container: Pressure;
  #last = { rssBytes: process.memoryUsage.rss(), time: now() };
  /** The heap when it was last measured. Until then, all of the process counts as heap. */
  #measured = { allBytes: 0, oldBytes: 0, rssBytes: 0, time: 0 };
  #isAsking = false;
  /** The report on the present shortage. */
  #report: { sample: Sample; isSent: boolean } | undefined;

  constructor(app: AppThread, { containerBytes, youngBytes }: WatchSetup, reports: MemoryReports) {
    this.#app = app;
    this.#reports = reports;
    // The limit that counts is the old generation's. All threads have the same, and ours has almost no young one.
    const { heap_size_limit: heapBytes } = process.getBuiltinModule('node:v8').getHeapStatistics();
    this.#heap = new Pressure('heap', heapBytes - youngBytes, 0.85);
    this.#container = new Pressure('container', containerBytes, 0.9);
  }

  /** Looks at the process, and returns in how many milliseconds to look again. */
  look(): number {
    const [rssBytes, time] = [process.memoryUsage.rss(), now()];
    const bytesPerMs = (rssBytes - this.#last.rssBytes) / Math.max(1, time - this.#last.time);
    this.#last = { rssBytes, time };
    const grownBytes = rssBytes - this.#measured.rssBytes;
    const heapBytes = this.#measured.allBytes + grownBytes;
    const { limitBytes } = this.#heap;
    const hasGrown = heapBytes > limitBytes / 2 && grownBytes > limitBytes / 100;
    const isStale = rssBytes > limitBytes / 2 && time - this.#measured.time > RECHECK_MS;
    this.#container.update(rssBytes, rssBytes, bytesPerMs);
    if (!this.#isAsking) {
      this.#isAsking = true;
      void this.#judge(hasGrown || isStale, bytesPerMs).finally(() => (this.#isAsking = false));
    }
    const roomBytes = Math.min(0.7 * limitBytes - heapBytes, 0.8 * this.#container.limitBytes - rssBytes);
    return Math.max(SHORTEST_MS, Math.min(LONGEST_MS, roomBytes / BYTES_PER_MS));
  }

  async #judge(needsHeap: boolean, bytesPerMs: number): Promise<void> {
    const heap = needsHeap ? await this.#app.ask('measureHeap') : undefined;
    if (heap) {
      this.#measured = { ...heap, rssBytes: process.memoryUsage.rss(), time: now() };
      this.#heap.update(heap.oldBytes, heap.allBytes, bytesPerMs);
    }
    const limits = [this.#heap, this.#container];
    const near = limits.find(({ isNear }) => isNear);
    const atRisk = limits.find(({ isAtRisk }) => isAtRisk);
    const isNews = near ? !this.#report?.isSent : atRisk && !this.#report;
    if (isNews) await this.#sample((near ?? atRisk)!, !!near);
    this.#reports.reserve(atRisk && this.#report?.sample);
    const isOver = this.#report?.isSent ? limits.every(({ isRelieved }) => isRelieved) : !atRisk;
    if (isOver) this.#report = undefined;
  }

  async #sample({ name, usedBytes, limitBytes }: Pressure, isSent: boolean): Promise<void> {
    const figures: MemoryFigures = { limit: name, usedBytes, limitBytes, rssBytes: this.#last.rssBytes };
    const sample = await this.#app.ask('sampleMemory', figures);
    if (!sample) return;
    this.#report = { sample, isSent };
    this.#reports.reserve(sample);
    if (!isSent) return;
    this.#reports.send(sample);
    this.#app.tell('confirmSample');
  }
}
