// An issue of the first release has no keys, and may hold several bugs. When its next event comes, its stored events
// are grouped anew: the commonest bug stays in it, and the others are noted as known.
import { type Bug, type Subject } from '../grouping/bug.ts';
import { sceneOf } from '../events/report.ts';
import { readLabel } from '../events/resource.ts';
import { recognise } from '../grouping/recognise.ts';
import { readAgain } from '../stacktrace/first-release.ts';
import type { IssueKey, StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { formerKey, idOf } from './key-ids.ts';

/** What is needed of a store. */
export type FormerStore = Pick<Store, 'append' | 'findIssues' | 'findKeys' | 'getIssue' | 'getTrace' | 'listEvents'>;

/** The request that is waiting pays for these. */
const MOST_EVENTS = 2000;
const PAGE = 200;
const MOST_PLACES = 200;

/** The events of an issue that share a key, or share one with an event that does. */
interface Cluster {
  count: number;
  keys: Set<string>;
  /** Its keys in the builds that it was seen in. */
  builds: Set<string>;
  /** Its latest event, and whether any came outside a span. */
  latest: StoredEvent;
  isLogged: boolean;
}

function subjectOf({ report, whole, stacktrace, resource }: StoredEvent): Subject {
  if (whole) return { report, resource };
  const { layers, dialect } = readAgain(
    report.layers,
    stacktrace,
    readLabel(resource.attributes['telemetry.sdk.language']),
  );
  return { report: { v: 1, layers }, scene: { language: dialect?.language } };
}

/** The keys by which an event of the first release is matched with a new one. */
export const formerTexts = (bug: Bug): string[] =>
  bug.sceneless ? [bug.sceneless] : bug.keys().map(({ text, learns = text }) => learns);

async function* newestOf(store: FormerStore, issueId: string): AsyncGenerator<StoredEvent> {
  let from: StoredEvent | undefined;
  for (let read = 0; read < MOST_EVENTS; read += PAGE) {
    const page = await store.listEvents(issueId, { order: 'newest', limit: PAGE, from });
    yield* page;
    if (page.length < PAGE) return;
    from = page.at(-1);
  }
}

function isOfCluster(bug: Bug, { keys, builds }: Cluster): boolean {
  if (bug.sceneless) return keys.has(bug.sceneless);
  return bug.keys().some(({ text, unless = '' }) => keys.has(text) && !builds.has(unless));
}

/** Commonest first, and of two that are as common, the later. */
async function clustersOf(store: FormerStore, issueId: string): Promise<Cluster[]> {
  const byPlace = new Map<string, Cluster>();
  for await (const event of newestOf(store, issueId)) {
    // Of a record of our SDK without its report, too little is known.
    if (event.grouping || event.report.fingerprint !== event.fingerprint) continue;
    const bug = recognise(subjectOf(event));
    let cluster = byPlace.get(bug.place);
    if (!cluster) {
      if (byPlace.size === MOST_PLACES) continue;
      const texts = formerTexts(bug);
      const related = [...byPlace.values()].find((each) => isOfCluster(bug, each));
      cluster = related ?? { count: 0, keys: new Set(), builds: new Set(), latest: event, isLogged: false };
      for (const text of texts) cluster.keys.add(text);
      for (const { unless } of bug.keys()) if (unless) cluster.builds.add(unless);
      byPlace.set(bug.place, cluster);
    }
    cluster.count += event.count;
    cluster.isLogged ||= event.carrier === 'log';
  }
  return [...new Set(byPlace.values())].sort((a, b) => b.count - a.count);
}

/** The keys of the bug that stays. One without a stack is that of its latest event's span. */
async function stayingTexts(store: FormerStore, { keys, latest, isLogged }: Cluster): Promise<string[]> {
  const subject = subjectOf(latest);
  if (!recognise(subject).sceneless || isLogged || !latest.traceId) return [...keys];
  const span = (await store.getTrace(latest.traceId)).spans.find(({ spanId }) => spanId === latest.spanId);
  const scene = { ...subject.scene, ...sceneOf(latest.report.context ?? {}, span) };
  return span
    ? recognise({ ...subject, scene })
        .keys()
        .map(({ text }) => text)
    : [...keys];
}

/** Gives an issue its keys, and resolves to whether it is one of the first release. */
async function adopt(store: FormerStore, issueId: string, time: number): Promise<boolean> {
  const [issue, clusters] = await Promise.all([store.getIssue(issueId), clustersOf(store, issueId)]);
  if (!issue || !clusters[0]) return false;
  const staying = await stayingTexts(store, clusters[0]);
  const isWhole = clusters.reduce((sum, { count }) => sum + count, 0) >= issue.count;
  const ids = [
    ...staying.flatMap((text) => [formerKey(issueId, 'stays', text), idOf(issue.service, text)]),
    ...clusters.flatMap(({ keys }) => [...keys].map((text) => formerKey(issueId, 'known', text))),
    ...(isWhole ? [] : [formerKey(issueId, 'unread')]),
    formerKey(issueId, 'read'),
  ];
  const keys = ids.map((key): IssueKey => ({ key, issueId, time }));
  if (issue.state === 'resolved') keys.push({ key: formerKey(issueId, 'resolved'), issueId, time: issue.lastSeen });
  await store.append({ events: [], spans: [], keys });
  return true;
}

/** Makes the step that tells which of some ids are issues of the first release, and sees that those have their keys. */
export function createAdopter(store: FormerStore): (ids: string[], now: number) => Promise<Set<string>> {
  const adopting = new Map<string, Promise<boolean>>();

  return async (ids, now) => {
    const existing = await store.findIssues(ids);
    const marks = existing.length > 0 ? await store.findKeys(existing.map((id) => formerKey(id, 'read'))) : [];
    const adopted = new Set(marks.map(({ issueId }) => issueId));
    for (const id of existing.filter((each) => !adopted.has(each))) {
      const adoption = adopting.get(id) ?? adopt(store, id, now).finally(() => adopting.delete(id));
      adopting.set(id, adoption);
      if (await adoption) adopted.add(id);
    }
    return adopted;
  };
}
