import { Invalid, NotFound } from '@tracefault/core';
import type { Issue, Merge } from '../store/issue.ts';
import type { Store } from '../store/store.ts';
import type { MergedIssue } from './combine.ts';
import { Merges } from './merges.ts';

/** A query about a merged issue names all its parts. */
const MOST_PARTS = 1000;

/** An issue that has to exist. */
export async function requireIssue(issues: Pick<Store, 'getIssue'>, id: string): Promise<MergedIssue> {
  const issue = await issues.getIssue(id);
  if (!issue) throw new NotFound(`there is no issue ${id}; its events may have been regrouped by a source map`);
  return issue;
}

/** The issues with these ids, each once, however many of its parts are named. */
async function load(store: Store, merges: Merges, ids: readonly string[]): Promise<MergedIssue[]> {
  const issues: MergedIssue[] = [];
  const merged = new Map((merges.isEmpty ? [] : await merges.list()).map((issue) => [issue.id, issue]));
  const getIssue = async (id: string): Promise<Issue | undefined> => merged.get(id) ?? store.getIssue(id);
  for (const id of new Set(ids.map((each) => merges.headOf(each)))) issues.push(await requireIssue({ getIssue }, id));
  return issues;
}

/**
 * Makes issues one, and resolves to its id, which is the oldest one's. If their states differ it is open, so that no
 * merge hides a bug.
 */
export async function mergeIssues(store: Store, ids: readonly string[], now: number): Promise<string> {
  const merges = await Merges.of(store);
  const issues = await load(store, merges, ids);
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
  for (const { id, state, lastSeen } of parts) {
    const isReopened = isMixed && (state === 'resolved' || state === 'muted');
    if (isReopened) reopened.push(id);
    rows.set(id, { issueId: id, into, before: isReopened ? { state, at: Math.ceil(lastSeen) } : rows.get(id)?.before });
  }
  await store.putMerges([...rows.values()]);
  if (reopened.length > 0) await store.setState(reopened, 'open', now);
  return into;
}

/** Undoes the merges of some issues, and resolves to the ids that stand alone again. A part's own id takes out only it. */
export async function unmergeIssues(store: Store, ids: readonly string[]): Promise<string[]> {
  const merges = await Merges.of(store);
  await load(store, merges, ids);
  const undone: Merge[] = [];
  for (const head of new Set(ids.map((id) => merges.headOf(id)))) {
    const rows = merges.rowsOf(head);
    const named = rows.filter(({ issueId }) => ids.includes(issueId));
    undone.push(...(ids.includes(head) || rows.length - named.length < 2 ? rows : named));
  }
  for (const { issueId, before } of undone) if (before) await store.setState([issueId], before.state, before.at);
  await store.putMerges(undone.map(({ issueId }) => ({ issueId, into: '' })));
  return store.findIssues([...new Set([...ids, ...undone.map(({ issueId }) => issueId)])]);
}
