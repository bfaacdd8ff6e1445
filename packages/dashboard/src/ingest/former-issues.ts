// An issue of the first release has no keys, and may hold several bugs. When its next event comes, its stored events
// are grouped anew: the commonest bug stays in it, and the others are noted as known.
import { type Bug, type Subject } from '../grouping/bug.ts';
import { LRUCache } from 'lru-cache';
import { sceneOf } from '../events/report.ts';
import { readLabel } from '../events/resource.ts';
import { recognise } from '../grouping/recognise.ts';
import { readAgain } from '../stacktrace/first-release.ts';
import type { IssueKey, StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { formerKey, idOf } from './key-ids.ts';

/** What is needed of a store. */
export type FormerStore = Pick<Store, 'append' | 'findKeys' | 'getIssue' | 'getTrace' | 'listEvents'>;

/** The request that is waiting pays for these. */
const MOST_EVENTS = 2000;
const PAGE = 200;
const MOST_PLACES = 200;
const MOST_TRACES = 15;

/** What stays in an issue whose events have no reports to tell its bugs apart. */
export const ANY_BUG = '*';

/** The events of an issue that share a key, or share one with an event that does. */
interface Cluster {
  count: number;
  keys: Set<string>;
  /** Its keys in the builds that it was seen in. */
  builds: Set<string>;
  /** The first record in each of its latest traces, and whether any came outside a span. */
  samples: Map<string, StoredEvent>;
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

/** The cluster that a bug belongs to, which gains its keys. */
function clusterFor(bug: Bug, clusters: Iterable<Cluster>): Cluster {
  const own = bug.keys();
  const holdsIt = ({ keys, builds }: Cluster): boolean =>
    bug.sceneless
      ? keys.has(bug.sceneless)
      : own.some(({ text, unless = '' }) => keys.has(text) && !builds.has(unless));
  const cluster = [...clusters].find(holdsIt) ?? {
    count: 0,
    keys: new Set(),
    builds: new Set(),
    samples: new Map(),
    isLogged: false,
  };
  for (const text of formerTexts(bug)) cluster.keys.add(text);
  for (const { unless } of own) if (unless) cluster.builds.add(unless);
  return cluster;
}

/** Commonest first, and of two that are as common, the later. Nothing for an issue that the first release has not written to. */
async function clustersOf(store: FormerStore, issueId: string): Promise<Cluster[] | undefined> {
  const byPlace = new Map<string, Cluster>();
  let isFormer = false;
  for await (const event of newestOf(store, issueId)) {
    if (event.grouping) continue;
    isFormer = true;
    // Of a record of our SDK without its report, too little is known.
    if (event.report.fingerprint !== event.fingerprint) continue;
    const bug = recognise(subjectOf(event));
    if (!byPlace.has(bug.place) && byPlace.size < MOST_PLACES)
      byPlace.set(bug.place, clusterFor(bug, byPlace.values()));
    const cluster = byPlace.get(bug.place);
    if (!cluster) continue;
    cluster.count += event.count;
    cluster.isLogged ||= event.carrier === 'log';
    const { traceId = '' } = event;
    const isSampled = bug.sceneless && (cluster.samples.size < MOST_TRACES || cluster.samples.has(traceId));
    if (isSampled) cluster.samples.set(traceId, event);
  }
  return isFormer ? [...new Set(byPlace.values())].sort((a, b) => b.count - a.count) : undefined;
}

/** The keys of the bug that stays. One without a stack is that of its commonest span. */
async function stayingTexts(store: FormerStore, { keys, samples, isLogged }: Cluster): Promise<string[]> {
  const texts: string[] = [];
  for (const [traceId, event] of isLogged ? [] : samples) {
    const span = (await store.getTrace(traceId)).spans.find(({ spanId }) => spanId === event.spanId);
    const { report, scene } = subjectOf(event);
    if (span)
      texts.push(
        recognise({ report, scene: { ...scene, ...sceneOf(event.report.context ?? {}, span) } }).keys()[0]!.text,
      );
  }
  const countOf = (text: string): number => texts.filter((each) => each === text).length;
  return texts.length > 0 ? texts.toSorted((a, b) => countOf(b) - countOf(a)).slice(0, 1) : [...keys];
}

/** Gives an issue its keys, and resolves to whether it is one of the first release. */
async function adopt(store: FormerStore, issueId: string, time: number): Promise<boolean> {
  const [issue, clusters] = await Promise.all([store.getIssue(issueId), clustersOf(store, issueId)]);
  if (!issue || !clusters) return false;
  const staying = clusters[0] ? await stayingTexts(store, clusters[0]) : [];
  const isWhole = clusters.reduce((sum, { count }) => sum + count, 0) >= issue.count;
  const ids = [
    ...(clusters[0] ? [] : [formerKey(issueId, 'stays', ANY_BUG)]),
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

/** Makes the step that tells which of some issues are of the first release, and sees that those have their keys. */
export function createAdopter(store: FormerStore): (ids: string[], now: number) => Promise<Set<string>> {
  const adopting = new Map<string, Promise<boolean>>();
  const later = new LRUCache<string, true>({ max: 10_000 });

  return async (all, now) => {
    const ids = all.filter((id) => !later.has(id));
    const marks = ids.length > 0 ? await store.findKeys(ids.map((id) => formerKey(id, 'read'))) : [];
    const adopted = new Set(marks.map(({ issueId }) => issueId));
    for (const id of ids.filter((each) => !adopted.has(each))) {
      const adoption = adopting.get(id) ?? adopt(store, id, now).finally(() => adopting.delete(id));
      adopting.set(id, adoption);
      if (await adoption) adopted.add(id);
      else later.set(id, true);
    }
    return adopted;
  };
}
