import { summarize, wrap } from '@tracefault/core';
import type { Store } from '../store/store.ts';
import type { Health, HealthPart } from './shapes.ts';

/** How long a write that has succeeded stands for the next. */
const WRITTEN_MS = 2000;

/** How long a write that has failed counts, since a probe is small and may pass where events do not. */
const REFUSED_MS = 10_000;

type Probes = Pick<Store, 'ping' | 'probeWrite'>;

/** Knows what the server cannot do at present. */
export class HealthMonitor {
  readonly #store: Probes;
  readonly #onProblem: (error: Error) => void;
  readonly #problems: Health['problems'] = {};
  #probeAt = 0;
  #checking?: Promise<Health>;

  constructor(store: Probes, onProblem: (error: Error) => void) {
    this.#store = store;
    this.#onProblem = onProblem;
  }

  /** Notes how a part's latest work has ended: with an error, or well. */
  note(part: HealthPart, error?: unknown): void {
    if (error === undefined) delete this.#problems[part];
    else this.#problems[part] = summarize(error);
    if (part === 'writing') this.#probeAt = Date.now() + (error === undefined ? WRITTEN_MS : REFUSED_MS);
  }

  /** Passes a part's work on, and notes how it ends. */
  async watch<Result>(part: HealthPart, work: Promise<Result>): Promise<Result> {
    try {
      const result = await work;
      this.note(part);
      return result;
    } catch (error) {
      this.note(part, error);
      throw error;
    }
  }

  /** Tries the store. Those who ask meanwhile share the answer, as anybody may ask. */
  check(): Promise<Health> {
    return (this.#checking ??= this.#check().finally(() => (this.#checking = undefined)));
  }

  async #check(): Promise<Health> {
    const probes = [this.watch('reading', this.#store.ping())];
    if (Date.now() >= this.#probeAt) {
      // After a probe that has failed, the next one is believed.
      probes.push(
        this.watch('writing', this.#store.probeWrite()).catch((error: Error) => {
          this.#probeAt = Date.now() + WRITTEN_MS;
          throw error;
        }),
      );
    }
    const failed = (await Promise.allSettled(probes)).find((probe) => probe.status === 'rejected');
    if (failed) this.#onProblem(wrap(failed.reason, 'the health check failed'));

    const problems = { ...this.#problems };
    if (problems.reading ?? problems.writing) return { status: 'failing', problems };
    return { status: Object.keys(problems).length > 0 ? 'degraded' : 'ok', problems };
  }
}
