import type { Spread } from '../../issue.ts';
import { HOUR } from '../../limits.ts';
import type { StoredEvent } from '../../records.ts';
import type { Counted } from '../events.ts';
import { noteTerms } from '../terms.ts';

function add<Key>(counts: Map<Key, number>, key: Key, count: number): void {
  counts.set(key, (counts.get(key) ?? 0) + count);
}

/** What one transaction does to an issue, summed up so that each aggregate is written once. */
export class IssueChange {
  /** The issue's row. */
  readonly issue: number;
  readonly isNew: boolean;
  count = 0;
  firstSeen = Infinity;
  /** The latest of the events that were added. */
  latest?: StoredEvent;
  /** The times of the events that were taken away. */
  readonly removed = new Set<number>();
  /** The issues that its events moved to, and whether any was waiting for a source map. */
  readonly heirs = new Map<IssueChange, boolean>();
  readonly hours = new Map<number, number>();
  readonly terms = new Map<string, number>();
  readonly spreads: Record<Spread['of'], Map<string, Map<string, number>>> = {
    release: new Map(),
    environment: new Map(),
    context: new Map(),
  };

  constructor(issue: number, isNew: boolean) {
    this.issue = issue;
    this.isNew = isNew;
  }

  /** Counts an event. */
  add(event: StoredEvent): void {
    this.#count(event, 1);
    this.firstSeen = Math.min(this.firstSeen, event.time);
    const { latest = event } = this;
    if (event.time > latest.time || (event.time === latest.time && event.id >= latest.id)) this.latest = event;
  }

  /** Takes back an event that a fuller record replaces. */
  remove(event: Counted): void {
    this.#count(event, -1);
    this.removed.add(event.time);
  }

  #count(event: Counted, sign: 1 | -1): void {
    const count = event.count * sign;
    const tally = (of: Spread['of'], key: string, value: string | undefined): void => {
      if (value === undefined) return;
      const values = this.spreads[of].get(key) ?? new Map<string, number>();
      this.spreads[of].set(key, values);
      add(values, value, count);
    };
    this.count += count;
    add(this.hours, Math.floor(event.time / HOUR), count);
    noteTerms(this.terms, event, sign);
    tally('release', 'release', event.resource.release);
    tally('environment', 'environment', event.resource.environment);
    for (const [key, value] of Object.entries(event.facets)) tally('context', key, value);
  }
}
