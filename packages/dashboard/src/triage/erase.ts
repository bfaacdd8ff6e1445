import { soonestEnd } from '../merges/change.ts';
import type { MergedIssue } from '../merges/combine.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { Erased } from '../store/erasure.ts';
import type { Chosen } from '../store/issue.ts';
import type { Pair } from '../store/rules/pairs.ts';
import type { Store } from '../store/store.ts';

/** A regression and the end of a mute follow from events, and so would change with an erasure. This keeps them. */
function keptState(before: MergedIssue, after: MergedIssue): Chosen | undefined {
  const { state, chosenAt = 0 } = before;
  const isChosenSince = (after.chosenAt ?? 0) > chosenAt;
  const isCounting = before.condition?.forEvents !== undefined && after.count < before.count;
  const hasEnded = state === 'open' || state === 'regressed';
  if (isChosenSince || !(isCounting || (hasEnded && after.state !== state))) return undefined;
  const left = soonestEnd([before]);
  return { state, at: chosenAt, condition: left && { ...left, fromCount: after.count } };
}

/** A merged issue stays when one of its parts has lost all its events, and so must that part's note. */
function hasLostNote({ merged: parts = [] }: MergedIssue, { merged: left = [] }: MergedIssue): boolean {
  return parts.some(({ id, note }) => note && !left.some((part) => part.id === id));
}

/** Erases the events that have a value. The issues that stay keep their states and their notes. */
export async function eraseValue(stored: Store, pair: Pair): Promise<Erased> {
  const holders = await stored.findHolders(pair);
  const ids = [...new Set(holders.events.map(({ issueId }) => issueId))];
  const before = new Map((await withMerges(stored).getIssues(ids)).map((issue) => [issue.id, issue]));
  const { events } = await stored.erase(holders);

  const store = withMerges(stored);
  const after = await store.getIssues(ids);
  for (const issue of after) {
    const former = before.get(issue.id) ?? issue;
    const state = keptState(former, issue);
    if (state) await store.setStates([{ ...state, id: issue.id }]);
    if (hasLostNote(former, issue)) await store.setNote(issue.id, former.note!);
  }
  await stored.scrub();
  return { events, issues: Math.max(0, before.size - after.length) };
}

/** Erases an issue with all its parts. */
export async function eraseIssue(stored: Store, id: string): Promise<Erased> {
  const erased = await withMerges(stored).erase({ issueIds: [id] });
  await stored.scrub();
  return erased;
}
