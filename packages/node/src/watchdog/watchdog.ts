import { safely } from '@tracefault/core/internal';
import { type Timer, later } from '@tracefault/otel/internal';
import { SLOT, type Sample, type WatchSetup } from '../protocol/messages.ts';
import type { AppThread } from './app-thread.ts';
import { HangWatch } from './hangs.ts';
import { type MemoryReports, MemoryWatch } from './memory.ts';
import { Stillness } from './stillness.ts';

/** While the SDK listens for signals, the app's thread gives the time every 35 ms. A longer silence is a blocked loop. */
const [SIGNALS_LOOK_MS, SIGNALS_STILL_MS] = [30, 70];

/** The timers that watch the app's thread. */
export interface Watchdog {
  /** Looks now, because there is more to watch. */
  wake(): void;
  stop(): void;
}

/** Starts to watch for hangs, for memory that runs out, and for a blocked loop that would ignore a signal. */
export function startWatchdog(
  app: AppThread,
  slots: Int32Array,
  setup: WatchSetup,
  reports: MemoryReports & { send(sample: Partial<Sample>): void },
): Watchdog {
  const hangs = setup.hangs ? new HangWatch(app, slots, setup.hasHooks, (sample) => reports.send(sample)) : undefined;
  const memory = setup.memory ? new MemoryWatch(app, setup, reports) : undefined;
  const listening = new Stillness(slots, SLOT.listening);
  let isReleasing = false;
  let timer: Timer | undefined;

  const lookAtSignals = (): number => {
    const stillMs = listening.measure(SIGNALS_LOOK_MS);
    if (stillMs === undefined) return Infinity;
    if (stillMs >= SIGNALS_STILL_MS && !isReleasing) {
      isReleasing = true;
      void app.ask('releaseSignals').then(() => (isReleasing = false));
    }
    return SIGNALS_LOOK_MS;
  };
  const look = (): void => {
    timer?.cancel();
    // Reading the process's size fails where no file can be opened.
    const memoryMs = memory ? (safely(() => memory.look()) ?? 1000) : Infinity;
    const pauseMs = Math.min(lookAtSignals(), hangs?.look() ?? Infinity, memoryMs);
    if (pauseMs < Infinity) timer = later(look, pauseMs);
  };
  look();
  return { wake: look, stop: () => timer?.cancel() };
}
