import { isNarrowing, type EventFilter, type Match } from '../store/filter.ts';
import type { Outline } from '../store/issue.ts';
import type { Store } from '../store/store.ts';
import { asPhrases } from './parse-search.ts';
import { readFilter, type Filter } from './readings.ts';

/** An issue that passes a filter. */
export interface Selected {
  issue: Outline;
  /** Its occurrences that pass, and what passes them. Issues that pass for the same reason share one `events`. */
  matched: Match;
  events: EventFilter;
}

/** Up to this many issues are asked about by id, and beyond that a store finds them sooner by itself. */
const FEW = 100;

/** The issues that pass a filter, among all or with one id. */
export async function selectIssues(store: Store, filter: Filter, id?: string): Promise<Selected[]> {
  const { words, readings } = readFilter(filter);
  const listed = await store.listOutlines(words, id === undefined ? undefined : [id]);
  const outlines = listed.filter((issue) => !issue.isExcluded);
  const selected = new Map<string, Selected>();
  for (const { admits, events } of readings) {
    const open = new Map(
      outlines.filter((issue) => !selected.has(issue.id) && admits(issue)).map((issue) => [issue.id, issue]),
    );
    if (open.size === 0) continue;
    const ids = open.size <= FEW ? [...open.keys()] : undefined;
    const matches: Match[] = isNarrowing(events) ? await store.matchIssues(events, ids) : [...open.values()];
    for (const matched of matches) {
      const issue = open.get(matched.id);
      if (issue) selected.set(issue.id, { issue, matched, events });
    }
  }
  // A pasted message can hold what looks like a key, such as a host and its port.
  const phrases = selected.size === 0 ? asPhrases(filter.q) : undefined;
  return phrases ? selectIssues(store, { ...filter, q: phrases }, id) : [...selected.values()];
}

/** Asks about issues once for each reason for which they pass, and gives the answers by id. */
export async function byReason<Answer>(
  selected: readonly Selected[],
  ask: (ids: string[], events: EventFilter) => Promise<Answer[]>,
): Promise<Map<string, Answer>> {
  const answers = new Map<string, Answer>();
  for (const reason of new Set(selected.map(({ events }) => events))) {
    const ids = selected.flatMap(({ issue, events }) => (events === reason ? issue.id : []));
    (await ask(ids, reason)).forEach((answer, index) => answers.set(ids[index]!, answer));
  }
  return answers;
}
