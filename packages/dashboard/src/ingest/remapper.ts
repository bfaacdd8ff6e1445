import { setImmediate, setTimeout } from 'node:timers/promises';
import { wrap } from '@tracefault/core';
import { MISSING_MS } from '../maps/keys.ts';
import type { MapKey } from '../store/records.ts';
import { createTurns } from '../threads/in-turn.ts';
import type { Ungrouped } from './grouper.ts';
import type { IngestParts } from './sink.ts';
import { toRemapped } from './stored-event.ts';

const PAGE = 100;
const ANSWER_WITHIN_MS = 10_000;
const SECOND_PASS_MS = MISSING_MS + 3000;

/** Maps and regroups the stored events for which a map comes late. */
export class Remapper {
  readonly #parts: IngestParts;
  readonly #onProblem: (error: Error) => void;
  readonly #inTurn = createTurns();

  constructor(parts: IngestParts, onProblem: (error: Error) => void) {
    this.#parts = parts;
    this.#onProblem = onProblem;
  }

  /** Resolves once the events that want these maps have them. With very many it resolves sooner, and carries on. */
  async remap(keys: readonly MapKey[]): Promise<void> {
    // An event that was on its way, or reached a process that still believed the map missing, is stored just after.
    void setTimeout(SECOND_PASS_MS).then(() => this.#enqueue(keys).catch(() => undefined));
    await Promise.race([this.#enqueue(keys), setTimeout(ANSWER_WITHIN_MS)]);
  }

  #enqueue(keys: readonly MapKey[]): Promise<void> {
    const pass = this.#inTurn(() => this.#pass(keys));
    pass.catch((error) => this.#onProblem(wrap(error, 'cannot map earlier events; upload the map again')));
    return pass;
  }

  async #pass(keys: readonly MapKey[]): Promise<void> {
    const { store, map, group, append } = this.#parts;
    for (let after: string | undefined; ; await setImmediate()) {
      const page = await store.listEventsWanting(keys, PAGE, after);
      const changed: Ungrouped[] = [];
      for (const event of page) {
        const mapped = await map(event);
        if (JSON.stringify(mapped.report) !== JSON.stringify(event.report)) changed.push(toRemapped(event, mapped));
      }
      const { events, keep } = await group(changed, Date.now());
      if (events.length > 0) await keep(events, (records) => append({ ...records, spans: [] }));
      if (page.length < PAGE) return;
      after = page.at(-1)?.id;
    }
  }
}
