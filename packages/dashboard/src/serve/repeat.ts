import { setTimeout } from 'node:timers/promises';

const AFTER_FAILURE_MS = 10_000;

/** Runs a step again and again, waiting as long as it asks. The result stops it, once the step in hand has ended. */
export function repeat(
  step: (stopping: AbortSignal) => Promise<number>,
  onFailure: (error: unknown) => void,
): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;

  async function loop(): Promise<void> {
    while (!signal.aborted) {
      const wait = await step(signal).catch((error: unknown) => {
        onFailure(error);
        return AFTER_FAILURE_MS;
      });
      await setTimeout(wait, undefined, { signal }).catch(() => undefined);
    }
  }

  const ended = loop();
  return () => {
    stopping.abort();
    return ended;
  };
}
