import { within } from '@tracefault/otel/internal';
import { BEAT_MS, SLOT, type Sample } from '../protocol/messages.ts';
import type { AppThread } from './app-thread.ts';
import { bareSample } from './bare-sample.ts';
import { EventLoopBlocked, HANG_MS } from './errors.ts';
import { Stillness } from './stillness.ts';

/**
 * Native code, such as `execSync`, shows its stack only as it returns, and so do a few optimized loops on Node 24. After
 * this much longer, the report goes without.
 */
const NATIVE_MS = 7000;
const PAUSE_MS = 1000;

/** Reports each time that the app's event loop is blocked, once. */
export class HangWatch {
  readonly #app: AppThread;
  readonly #slots: Int32Array;
  readonly #beats: Stillness;
  readonly #hasHooks: boolean;
  readonly #report: (sample: Partial<Sample>) => void;
  #isJudged = false;
  #pauseMs = PAUSE_MS;

  constructor(app: AppThread, slots: Int32Array, hasHooks: boolean, report: (sample: Partial<Sample>) => void) {
    this.#app = app;
    this.#slots = slots;
    this.#beats = new Stillness(slots, SLOT.beat);
    this.#hasHooks = hasHooks;
    this.#report = report;
  }

  /** Looks at the loop, and returns in how many milliseconds to look again. */
  look(): number {
    const stillMs = this.#beats.measure(this.#pauseMs) ?? 0;
    if (this.#beats.hasMoved) this.#isJudged = false;
    // The loop may have turned for the length of a beat after the last one.
    const leftMs = HANG_MS + BEAT_MS - stillMs;
    if (leftMs <= 0 && !this.#isJudged) {
      this.#isJudged = true;
      void this.#judge();
    }
    this.#pauseMs = leftMs > 0 ? Math.min(leftMs, PAUSE_MS) : PAUSE_MS;
    return this.#pauseMs;
  }

  async #judge(): Promise<void> {
    const beat = Atomics.load(this.#slots, SLOT.beat);
    const asked = this.#app.ask('sampleHang');
    const isAnswered =
      this.#hasHooks ||
      (await within(
        this.#app.canInterrupt ? NATIVE_MS : 0,
        asked.then(() => true),
      ));
    if (!isAnswered) return this.#report(bareSample(new EventLoopBlocked()));
    const sample = await asked;
    if (!sample) return;
    const mayBePaused = sample.isInspected || (await isResting());
    const isStillBlocked = Atomics.load(this.#slots, SLOT.beat) === beat;
    if (mayBePaused && isStillBlocked && (await this.#app.isPaused())) return;
    this.#report(sample);
    this.#app.tell('confirmSample');
  }
}

const REST_MS = 50;

/** Whether the process uses next to no CPU, as under a debugger's pause. */
async function isResting(): Promise<boolean> {
  const before = process.cpuUsage();
  await within(REST_MS, new Promise(() => {}));
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 < REST_MS / 4;
}
