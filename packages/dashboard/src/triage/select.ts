import { isNarrowing, type EventFilter, type SearchedIssue } from '../store/filter.ts';
import type { IssueState } from '../store/issue.ts';
import {
  sumStates,
  type Page,
  type PageQuery,
  type Reading,
  type Selected,
  type Selection,
} from '../store/selection.ts';
import type { Store } from '../store/store.ts';
import { readFilter, type Filter } from './readings.ts';

function admits(reading: Reading, { service, firstRelease, lacksWords, isExcluded }: SearchedIssue): boolean {
  const passes = (own: string | undefined, wanted: string | undefined, unwanted: readonly string[]): boolean =>
    (wanted === undefined || own === wanted) && !unwanted.includes(own ?? '');
  return (
    passes(service, reading.service, reading.notServices) &&
    passes(firstRelease, reading.firstRelease, reading.notFirstReleases) &&
    !(reading.needsWords && lacksWords) &&
    !isExcluded
  );
}

/** Those of some issues that pass. Unlike a store's own page, this can judge a merged issue as a whole. */
async function selectAmong(store: Store, selection: Selection, ids: readonly string[]): Promise<Selected[]> {
  if (ids.length === 0) return [];
  const left = new Map((await store.getIssues(ids, selection)).map((issue) => [issue.id, issue]));
  const selected: Selected[] = [];
  for (const reading of selection.readings) {
    const { events } = reading;
    const admitted = [...left.values()].filter((issue) => admits(reading, issue));
    const admittedIds = admitted.map(({ id }) => id);
    const matches =
      isNarrowing(events) && admitted.length > 0 ? await store.matchIssues(events, admittedIds) : admitted;
    for (const matched of matches) {
      selected.push({ issue: left.get(matched.id)!, matched, events });
      left.delete(matched.id);
    }
  }
  return selected;
}

/** Those of some issues that pass a filter. */
export async function selectIssues(store: Store, filter: Filter, ids: readonly string[]): Promise<Selected[]> {
  for (const selection of readFilter(filter)) {
    const selected = await selectAmong(store, selection, ids);
    if (selected.length > 0) return selected;
  }
  return [];
}

/** Some issues as a page, to which another can be added. */
export function toPage(selected: Selected[], other?: Page): Page {
  const others = Object.entries(other?.states ?? {}) as [IssueState, number][];
  const states = sumStates([...others, ...selected.map(({ issue }) => [issue.state, 1] as const)]);
  return { selected: [...selected, ...(other?.selected ?? [])], states };
}

/** The store's page of the issues that pass a filter, and all merged issues that do. They are in no order. */
export async function selectPage(
  store: Store,
  filter: Filter,
  query: (selection: Selection) => PageQuery,
): Promise<Page> {
  const selections = readFilter(filter);
  const heads = store.listMerges().then((merges) => [...new Set(merges.map(({ into }) => into))]);
  let page = toPage([]);
  for (const selection of selections) {
    const [unmerged, merged] = await Promise.all([
      store.pageIssues(selection, query(selection)),
      heads.then((ids) => selectAmong(store, selection, ids)),
    ]);
    page = toPage(merged, unmerged);
    if (Object.values(page.states).some(Boolean)) break;
  }
  return page;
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
