import { Conflict, Invalid } from '@tracefault/core';
import { requireIssues } from '../merges/change.ts';
import type { MergedIssue } from '../merges/combine.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { ChosenState, Condition, Issue } from '../store/issue.ts';
import type { Store } from '../store/store.ts';

/** What somebody does to issues. */
export interface Change {
  state?: ChosenState;
  inNextRelease?: boolean;
  until?: number;
  forEvents?: number;
  note?: string;
  /** The note that its writer has seen. If it is another by now, nothing is changed. */
  previousNote?: string;
}

function checkChange({ state, inNextRelease, until, forEvents, note }: Change, now: number): void {
  if (state === undefined && note === undefined) throw new Invalid('"state" is missing; give a state, a note or both');
  if (inNextRelease && state !== 'resolved') throw new Invalid('"inNextRelease" needs the state "resolved"');
  for (const [name, value] of Object.entries({ until, forEvents })) {
    if (value !== undefined && state !== 'muted') throw new Invalid(`"${name}" needs the state "muted"`);
  }
  if (until !== undefined && until <= now) throw new Invalid('"until" must lie in the future');
}

/** The releases that each service of some issues has had errors in. */
async function knownReleases(store: Store, issues: Issue[]): Promise<Map<string, string[]>> {
  const known = new Map<string, string[]>();
  for (const service of new Set(issues.map((issue) => issue.service))) {
    const releases = await store.listReleases(service);
    if (!releases.some(Boolean)) {
      throw new Invalid(
        `"inNextRelease" needs releases, and ${service} has sent none; give its SDK a release (service.version)`,
      );
    }
    known.set(service, releases);
  }
  return known;
}

/** Changes issues, or none if any cannot be, and resolves to how they are then. */
export async function changeIssues(stored: Store, ids: readonly string[], change: Change): Promise<MergedIssue[]> {
  const { state, inNextRelease, until, forEvents, note } = change;
  const store = withMerges(stored);
  checkChange(change, Date.now());
  const issues = await requireIssues(stored, ids);
  const isOverwriting = ({ note: present = '' }: Issue): boolean =>
    present.trim() !== change.previousNote && present !== note;
  if (note !== undefined && change.previousNote !== undefined && issues.some(isOverwriting)) {
    throw new Conflict('somebody has changed the note since you read it');
  }
  const releases = inNextRelease ? await knownReleases(store, issues) : undefined;

  function conditionOf({ service, count }: Issue): Condition | undefined {
    if (releases) return { releases: releases.get(service) };
    if (forEvents !== undefined) return { until, forEvents, fromCount: count };
    return until === undefined ? undefined : { until };
  }
  // An event from a clock that runs a little ahead is already here, and must not count as a regression.
  const at = Math.ceil(Math.max(Date.now(), ...issues.map(({ lastSeen }) => lastSeen)));
  if (state) await store.setStates(issues.map((issue) => ({ id: issue.id, state, at, condition: conditionOf(issue) })));
  if (note !== undefined) for (const { id } of issues) await store.setNote(id, note);
  return requireIssues(stored, ids);
}
