import { Invalid, NotFound } from '@tracefault/core';
import type { Merge } from '../store/issue.ts';
import type { Store } from '../store/store.ts';
import type { MergedIssue } from './combine.ts';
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

/**
 * Makes issues one, and resolves to its id, which is the oldest one's. If their states differ it is open, so that no
 * merge hides a bug.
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
  const rows = new Map(issues.flatMap(({ id }) => merges.rowsOf(id)).map((row) => [row.issueId, { ...row, into }]));
  const reopened: string[] = [];
  for (const { id, state, lastSeen, condition } of parts) {
    const isReopened = isMixed && (state === 'resolved' || state === 'muted');
    if (isReopened) reopened.push(id);
    rows.set(id, {
      issueId: id,
      into,
      before: isReopened ? { state, at: Math.ceil(lastSeen), condition } : rows.get(id)?.before,
    });
  }
  await store.putMerges([...rows.values()]);
  if (reopened.length > 0) await store.setStates(reopened.map((id) => ({ id, state: 'open', at: now })));
  return into;
}

/** Undoes the merges of some issues, and resolves to the ids that stand alone again. A part's own id takes out only it. */
export async function unmergeIssues(store: Store, ids: readonly string[]): Promise<string[]> {
  const merges = await Merges.of(store);
  await requireIssues(store, ids, merges);
  const undone: Merge[] = [];
  for (const head of new Set(ids.map((id) => merges.headOf(id)))) {
    const rows = merges.rowsOf(head);
    const named = rows.filter(({ issueId }) => ids.includes(issueId));
    undone.push(...(ids.includes(head) || rows.length - named.length < 2 ? rows : named));
  }
  await store.setStates(undone.flatMap(({ issueId, before }) => (before ? { ...before, id: issueId } : [])));
  await store.putMerges(undone.map(({ issueId }) => ({ issueId, into: '' })));
  return store.findIssues([...new Set([...ids, ...undone.map(({ issueId }) => issueId)])]);
}
