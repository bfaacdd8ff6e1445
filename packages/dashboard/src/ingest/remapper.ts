import { setImmediate, setTimeout } from 'node:timers/promises';
import { wrap } from '@tracefault/core';
import { mapEvent } from '../maps/map-event.ts';
import { MISSING_MS, type UploadedMaps } from '../maps/uploaded-maps.ts';
import type { MapKey } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import type { Grouper, Ungrouped } from './grouper.ts';
import { joiningSpans } from './span-attributes.ts';
import { toRemapped } from './stored-event.ts';

const PAGE = 100;
const ANSWER_WITHIN_MS = 10_000;
const SECOND_PASS_MS = MISSING_MS + 3000;

/** Maps and regroups the stored events for which a map comes late. */
export class Remapper {
  readonly #store: Store;
  readonly #maps: UploadedMaps;
  readonly #group: Grouper;
  readonly #onProblem: (error: Error) => void;
  readonly #closing = new AbortController();
  #work: Promise<unknown> = Promise.resolve();

  constructor(store: Store, maps: UploadedMaps, group: Grouper, onProblem: (error: Error) => void) {
    this.#store = store;
    this.#maps = maps;
    this.#group = group;
    this.#onProblem = onProblem;
  }

  /** Resolves once the events that want these maps have them. With very many it resolves sooner, and carries on. */
  async remap(keys: readonly MapKey[]): Promise<void> {
    // An event that was on its way, or reached a process that still believed the map missing, is stored just after.
    void setTimeout(SECOND_PASS_MS, undefined, { ref: false }).then(() => this.#enqueue(keys).catch(() => undefined));
    await Promise.race([this.#enqueue(keys), setTimeout(ANSWER_WITHIN_MS, undefined, { ref: false })]);
  }

  /** Stops after the events in hand. */
  async close(): Promise<void> {
    this.#closing.abort();
    await this.#work;
  }

  #enqueue(keys: readonly MapKey[]): Promise<void> {
    const pass = this.#work.then(() => this.#pass(keys));
    this.#work = pass.catch((error) => this.#onProblem(wrap(error, 'cannot map earlier events; upload the map again')));
    return pass;
  }

  async #pass(keys: readonly MapKey[]): Promise<void> {
    let after: string | undefined;
    while (!this.#closing.signal.aborted) {
      const page = await this.#store.listEventsWanting(keys, PAGE, after);
      const changed: Ungrouped[] = [];
      for (const event of page) {
        const mapped = await mapEvent(event, this.#maps);
        if (JSON.stringify(mapped.report) !== JSON.stringify(event.report)) changed.push(toRemapped(event, mapped));
      }
      const { events, keep } = await this.#group(changed, Date.now());
      if (events.length > 0) await keep(events, (records) => joiningSpans(this.#store)({ ...records, spans: [] }));
      if (page.length < PAGE) return;
      after = page.at(-1)?.id;
      await setImmediate();
    }
  }
}
