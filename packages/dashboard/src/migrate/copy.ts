import type { IssueKey, StoredEvent } from '../store/records.ts';
import { userOf } from '../store/rules/users.ts';
import type { Expired, History, Snapshot, SourceSpan, Target } from '../store/transfer.ts';
import { Batches } from './batches.ts';
import type { Progress } from './progress.ts';

/** About what an hour or a tally takes in memory, once it is a row. */
const ROW_CHARACTERS = 500;

/** Takes an event out of a history. With every kept event taken out, what remains is that of the expired ones. */
function takeOut(history: History, event: StoredEvent): void {
  history.countedOnly -= event.count - 1;
  for (const scope of ['', event.resource.environment ?? '']) history.users.get(scope)?.delete(userOf(event) ?? NaN);
  for (const spread of history.spreads) {
    if (!Object.hasOwn(event.facets, spread.key)) continue;
    spread.total--;
    const value = event.facets[spread.key]!;
    const left = (spread.values.get(value) ?? 0) - 1;
    if (left > 0) spread.values.set(value, left);
    else spread.values.delete(value);
  }
}

async function copyStates(source: Snapshot, target: Target, progress: Progress): Promise<void> {
  const announced = new Batches<string>((keys) => target.putAnnounced(keys));
  const states = new Batches<Parameters<Target['putStates']>[0][number]>((batch) => target.putStates(batch));
  const notes = new Batches<{ id: string; note: string }>((batch) => target.putNotes(batch));
  const keys = new Batches<IssueKey>((batch) => target.putKeys(batch));
  let done = 0;
  for (const entry of source.issues()) {
    progress('issues', done++, source.sizes.issues);
    for (const key of entry.announced()) await announced.add(key);
    for (const key of entry.keys()) await keys.add(key);
    if (entry.chosen) await states.add({ id: entry.issue.id, ...entry.chosen });
    if (entry.issue.note) await notes.add({ id: entry.issue.id, note: entry.issue.note });
  }
  await announced.flush();
  await states.flush();
  await notes.flush();
  await keys.flush();
  await target.putMerges(source.merges());
  progress('issues', done, source.sizes.issues);
}

async function copyMaps(source: Snapshot, target: Target, progress: Progress): Promise<void> {
  let done = 0;
  for (const map of source.maps()) {
    if (!(await target.hasMap(map))) await target.putMap(map);
    progress('source maps', ++done, source.sizes.maps);
  }
}

async function copyEvents(source: Snapshot, target: Target, progress: Progress): Promise<number> {
  let done = 0;
  let present = 0;
  const expired = new Batches<Expired>((batch) => target.putExpired(batch));
  const events = new Batches<StoredEvent>(async (batch) => {
    present += await target.putEvents(batch);
    done += batch.length;
    progress('events', done, source.sizes.events);
  });
  for (const entry of source.issues()) {
    const history = entry.history();
    for (const event of entry.events()) {
      takeOut(history, event);
      await events.add(event);
    }
    if (history.cells.length === 0) continue;
    const rows = history.spreads.reduce(
      (sum, { values }) => sum + values.size,
      history.cells.length + 2 * entry.issue.users,
    );
    await expired.add({ ...history, issue: entry.issue }, rows * ROW_CHARACTERS);
  }
  await events.flush();
  await expired.flush();
  return present;
}

async function copySpans(source: Snapshot, target: Target, progress: Progress): Promise<void> {
  let done = 0;
  const spans = new Batches<SourceSpan>(async (batch) => {
    if ((await target.countSpans(batch)) < batch.length) await target.putSpans(batch);
    done += batch.length;
    progress('spans', done, source.sizes.spans);
  });
  for (const span of source.spans()) await spans.add(span);
  await spans.flush();
}

/**
 * Copies everything, and resolves to how many events were there already. It notes nothing of how far it has come: the
 * target's own contents say what is left to do.
 */
export async function copy(source: Snapshot, target: Target, progress: Progress): Promise<number> {
  // First, or a dashboard that runs on the target would announce each issue as its events arrive.
  await copyStates(source, target, progress);
  if (source.ingestKey) await target.keepIngestKey(source.ingestKey);
  for (const session of source.endedSessions) await target.endSession(...session);
  await copyMaps(source, target, progress);
  const present = await copyEvents(source, target, progress);
  await copySpans(source, target, progress);
  await target.settle();
  return present;
}
