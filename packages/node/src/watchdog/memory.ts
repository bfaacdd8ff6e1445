import { now } from '@tracefault/otel/internal';
import type { MemoryFigures, Sample, WatchSetup } from '../protocol/messages.ts';
import type { AppThread } from './app-thread.ts';
import { bareSample } from './bare-sample.ts';
import { MemoryExhausted } from './errors.ts';
import { Pressure } from './pressure.ts';

/** What becomes of a report on memory. */
export interface MemoryReports {
  send(sample: Sample): void;
  /** Keeps one on disk as fatal, for the next start to find if the process dies. Without one, takes that back. */
  reserve(sample: Partial<Sample> | undefined): void;
}

/** About the fastest that a program fills memory. */
const BYTES_PER_MS = 1.5 * 2 ** 20;
const [SHORTEST_MS, LONGEST_MS] = [15, 1000];
/** The heap can also grow into memory that the process has already, and a full one can end without growing. */
const [RECHECK_MS, RECHECK_FULL_MS] = [1000, 60];
const STUCK_MS = 40;
/** The app's code runs for a moment between a full heap's last collections. */
const LAST_RESORT_MS = 300;

/** A question that the app's thread has yet to answer. */
interface Asked {
  time: number;
  cpu: NodeJS.CpuUsage;
  /** Whether the heap was known to be nearly full. */
  isFull: boolean;
}

/** Whether the app's thread works and does not answer: it collects garbage, or runs code that cannot be interrupted. */
function isBusyElsewhere({ time, cpu }: Asked): boolean {
  const waitedMs = now() - time;
  const { user, system } = process.cpuUsage(cpu);
  return waitedMs >= STUCK_MS && (user + system) / 1000 > waitedMs / 5;
}

/** The report on a shortage. */
interface Shortage {
  sample: Sample;
  /** It is taken early, since the app's thread may not answer later, and again as it gets worse. */
  stage: 'racing' | 'at risk' | 'sent';
}

/**
 * Watches the process's size, which this thread can read at any time. The app's thread is asked for its heap only when
 * that size says that the heap could be half full.
 */
export class MemoryWatch {
  readonly #app: AppThread;
  readonly #reports: MemoryReports;
  readonly #hasHooks: boolean;
  readonly #heap: Pressure;
  readonly #limits: [heap: Pressure, container: Pressure];
  #last = { rssBytes: process.memoryUsage.rss(), time: now() };
  #measuredAt = 0;
  #collectedAt = 0;
  #asked: Asked | undefined;
  #shortage: Shortage | undefined;
  #reserved: Partial<Sample> | undefined;

  constructor(app: AppThread, { containerBytes, youngBytes, hasHooks }: WatchSetup, reports: MemoryReports) {
    this.#app = app;
    this.#reports = reports;
    this.#hasHooks = hasHooks;
    // The limit that counts is the old generation's. All threads have the same, and ours has almost no young one.
    const { heap_size_limit: heapBytes } = process.getBuiltinModule('node:v8').getHeapStatistics();
    this.#heap = new Pressure('heap', heapBytes - youngBytes, 0.85);
    this.#limits = [this.#heap, new Pressure('container', containerBytes, 0.9)];
  }

  /** Looks at the process, and returns in how many milliseconds to look again. */
  look(): number {
    const [rssBytes, time] = [process.memoryUsage.rss(), now()];
    const bytesPerMs = (rssBytes - this.#last.rssBytes) / Math.max(1, time - this.#last.time);
    this.#last = { rssBytes, time };
    const [{ limitBytes, usage, isRacing }, container] = this.#limits;
    const grownBytes = rssBytes - usage.rssBytes;
    const heapBytes = usage.allBytes + grownBytes;
    const hasGrown = heapBytes > limitBytes / 2 && grownBytes > limitBytes / 100;
    const isFull = usage.oldBytes > 0.75 * limitBytes;
    const recheckMs = isFull || isRacing || this.#reserved ? RECHECK_FULL_MS : RECHECK_MS;
    const isStale = rssBytes > limitBytes / 2 && time - this.#measuredAt > recheckMs;
    container.update({ allBytes: rssBytes, oldBytes: rssBytes, rssBytes }, bytesPerMs);
    if (this.#asked) this.#reserve();
    else {
      this.#asked = { time, cpu: process.cpuUsage(), isFull: isFull && this.#app.canInterrupt };
      void this.#judge(hasGrown || isStale, bytesPerMs);
    }
    const roomBytes = isRacing ? 0 : Math.min(0.7 * limitBytes - heapBytes, 0.8 * container.limitBytes - rssBytes);
    return Math.max(SHORTEST_MS, Math.min(LONGEST_MS, roomBytes / BYTES_PER_MS));
  }

  async #judge(needsHeap: boolean, bytesPerMs: number): Promise<void> {
    const heap = needsHeap ? await this.#app.ask('measureHeap') : undefined;
    if (heap) {
      this.#measuredAt = now();
      this.#heap.update({ ...heap, rssBytes: this.#last.rssBytes }, bytesPerMs);
    }
    const [stage, pressure] = this.#findStage() ?? [];
    const known = this.#shortage?.stage;
    const isWorse = stage && known !== 'sent' && stage !== known && (!known || stage !== 'racing');
    if (isWorse) await this.#sample(pressure!, stage);
    const isOver = known === 'sent' ? !stage && this.#limits.every(({ isRelieved }) => isRelieved) : !stage;
    if (isOver) this.#shortage = undefined;
    this.#asked = undefined;
    this.#reserve();
  }

  #findStage(): [Shortage['stage'], Pressure] | undefined {
    const near = this.#limits.find(({ isNear }) => isNear);
    if (near) return ['sent', near];
    const atRisk = this.#limits.find((each) => each.isAtRisk(this.#last.rssBytes));
    if (atRisk) return ['at risk', atRisk];
    const racing = this.#limits.find(({ isRacing }) => isRacing);
    return racing && ['racing', racing];
  }

  /** Keeps a fatal report on disk only while a death is likelier than a signal, which may leave no trace either. */
  #reserve(): void {
    const atRisk = this.#limits.find((each) => each.isAtRisk(this.#last.rssBytes));
    const asked = this.#asked;
    const isStuck = !!asked && isBusyElsewhere(asked);
    // One large allocation can end a heap well below its limit. Before that, the engine collects all that it can.
    if (isStuck && (asked.isFull || this.#reserved)) this.#collectedAt = now();
    const isLastResort = now() - this.#collectedAt < LAST_RESORT_MS;
    if (!atRisk && !isLastResort) this.#reserved = undefined;
    else if (this.#shortage) this.#reserved = this.#shortage.sample;
    else if (isStuck && !this.#hasHooks)
      this.#reserved ??= bareSample(new MemoryExhausted(this.#figuresOf(atRisk ?? this.#heap)));
    this.#reports.reserve(this.#reserved);
  }

  #figuresOf({ name, usage, limitBytes }: Pressure): MemoryFigures {
    const { rssBytes } = this.#last;
    const usedBytes = Math.min(limitBytes, usage.allBytes + Math.max(0, rssBytes - usage.rssBytes));
    return { limit: name, usedBytes, limitBytes, rssBytes };
  }

  async #sample(pressure: Pressure, stage: Shortage['stage']): Promise<void> {
    const sample = await this.#app.ask('sampleMemory', this.#figuresOf(pressure));
    if (!sample) return;
    this.#shortage = { sample, stage };
    this.#reserve();
    if (stage !== 'sent') return;
    this.#reports.send(sample);
    this.#app.tell('confirmSample');
  }
}
