import { Invalid, NotFound } from '@tracefault/core';
import type { Chosen, Condition, Issue, Merge } from '../store/issue.ts';
import { eventsLeft } from '../store/rules/state.ts';
import type { Store } from '../store/store.ts';
import { joinNotes, type MergedIssue } from './combine.ts';
import { getMerged } from './merged-store.ts';
import { Merges } from './merges.ts';

/** A query about a merged issue names all its parts. */
const MOST_PARTS = 1000;

const noSuchIssue = (id: string): Error =>
  new NotFound(`there is no issue ${id}; it may have been erased, or its events regrouped by a source map`);

/** An issue that has to exist. */
export async function requireIssue(issues: Pick<Store, 'getIssue'>, id: string): Promise<MergedIssue> {
  const issue = await issues.getIssue(id);
  if (!issue) throw noSuchIssue(id);
  return issue;
}

/** Issues that have to exist, in the order of their ids. Each comes once, however many of its parts are named. */
export async function requireIssues(store: Store, ids: readonly string[], known?: Merges): Promise<MergedIssue[]> {
  const merges = known ?? (await Merges.of(store));
  const found = await getMerged(store, merges, ids);
  return [...new Set(ids.map((id) => merges.headOf(id)))].map((id) => {
    const issue = found.find((each) => each.id === id);
    if (!issue) throw noSuchIssue(id);
    return issue;
  });
}

const finite = (value: number): number | undefined => (Number.isFinite(value) ? value : undefined);

/** What is left of some issues' conditions, in the form that ends their common state soonest. It lacks `fromCount`. */
export function soonestEnd(issues: readonly Issue[]): Condition | undefined {
  const until = finite(Math.min(...issues.map(({ condition }) => condition?.until ?? Infinity)));
  const forEvents = finite(Math.min(...issues.map(({ condition = {}, count }) => eventsLeft(condition, count))));
  const releases = issues
    .map(({ condition }) => condition?.releases)
    .reduce((common, own) => own && common?.filter((release) => own.includes(release)));
  return (until ?? forEvents ?? releases) === undefined ? undefined : { until, forEvents, releases };
}

/** A state for a part, whose mute counts from its own events. */
const stateFor = ({ id, count }: Issue, { state, at, condition }: Chosen): Chosen & { id: string } => ({
  ...{ id, state, at },
  condition: condition?.forEvents ? { ...condition, fromCount: count } : condition,
});

/**
 * Makes issues one, and resolves to its id, which is the oldest one's. So that no merge hides a bug, it is open if their
 * states differ, and a state that they share ends when the first of theirs would have.
 */
export async function mergeIssues(store: Store, ids: readonly string[], now: number): Promise<string> {
  const merges = await Merges.of(store);
  const issues = await requireIssues(store, ids, merges);
  const services = [...new Set(issues.map(({ service }) => service))];
  if (services.length > 1)
    throw new Invalid(`only issues of one service can be merged, and these are of ${services.join(', ')}`);
  const parts = issues.flatMap((issue) => issue.merged ?? issue);
  if (parts.length > MOST_PARTS)
    throw new Invalid(`a merge holds at most ${MOST_PARTS} issues, and this would hold ${parts.length}`);

  const { id: into } = issues.reduce((oldest, issue) => (issue.firstSeen < oldest.firstSeen ? issue : oldest));
  const isMixed = issues.some(({ state }) => state !== issues[0]!.state);
  const common = isMixed ? undefined : soonestEnd(issues);
  const changes = isMixed || issues.some(({ condition }) => condition);
  const changed = parts.filter(({ state }) => changes && (state === 'resolved' || state === 'muted'));

  const rows = new Map(issues.flatMap(({ id }) => merges.rowsOf(id)).map((row) => [row.issueId, { ...row, into }]));
  for (const { id } of parts) rows.set(id, { ...rows.get(id), issueId: id, into });
  for (const { id, state, lastSeen, condition } of changed) {
    const row = rows.get(id)!;
    row.before ??= { state, at: Math.ceil(lastSeen), condition };
    row.whileIn = isMixed ? undefined : state;
  }
  await store.putMerges([...rows.values()]);

  const at = Math.ceil(Math.max(now, ...parts.map(({ lastSeen }) => lastSeen)));
  const chosen: Chosen = { state: isMixed ? 'open' : issues[0]!.state, at, condition: common };
  if (changed.length > 0) await store.setStates(changed.map((part) => stateFor(part, chosen)));
  return into;
}

/** The states of a merged issue's parts once some leave it. A mute for some events was used up by them all together. */
function statesAfter(issue: MergedIssue, leaving: Merge[], now: number): (Chosen & { id: string })[] {
  const present = { state: issue.state, at: now, condition: soonestEnd([issue]) };
  return (issue.merged ?? []).flatMap((part) => {
    const { before, whileIn = issue.state } = leaving.find(({ issueId }) => issueId === part.id) ?? {};
    if (before && whileIn === issue.state) return { ...before, id: part.id };
    return part.condition?.forEvents ? stateFor(part, present) : [];
  });
}

/** A part's own note. The one that holds the merged issue's note also keeps what that has said beyond the parts' own. */
function noteAfter({ note = '' }: Issue, ownNote: string, rows: Merge[]): string {
  const ownNotes = rows.flatMap((row) => row.ownNote || []);
  const added = ownNotes.reduce((text, own) => text.replace(`\n\n${own}\n\n`, '\n\n'), `\n\n${note}\n\n`).trim();
  return added.includes(ownNote) ? added : joinNotes([ownNote, added]);
}

/** Undoes the merges of some issues, and resolves to the ids that stand alone again. A part's own id takes out only it. */
export async function unmergeIssues(store: Store, ids: readonly string[]): Promise<string[]> {
  const merges = await Merges.of(store);
  const undone: string[] = [];
  for (const issue of await requireIssues(store, ids, merges)) {
    const rows = merges.rowsOf(issue.id);
    const named = rows.filter(({ issueId }) => ids.includes(issueId));
    const leaving = ids.includes(issue.id) || rows.length - named.length < 2 ? rows : named;

    await store.setStates(statesAfter(issue, leaving, Date.now()));
    for (const { issueId, ownNote } of leaving) {
      const part = issue.merged?.find(({ id }) => id === issueId);
      if (part && ownNote !== undefined) await store.setNote(issueId, noteAfter(part, ownNote, rows));
    }
    await store.putMerges(leaving.map(({ issueId }) => ({ issueId, into: '' })));
    undone.push(...leaving.map(({ issueId }) => issueId));
  }
  return store.findIssues([...new Set([...ids, ...undone])]);
}
