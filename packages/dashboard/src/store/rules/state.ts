import type { Alert, Condition, Issue } from '../issue.ts';

// Regressions decide which alerts are due, so their rules run inside queries, in SQL that both engines read. Each store
// gives them the columns `chosen`, `chosen_at` and `first_seen`.

/** A store's own SQL for what the rules need of an issue. */
export interface Dialect {
  /** Its id, and `chosen_at` in whole milliseconds, both as text. */
  id: string;
  chosenAt: string;
  /** The time of its latest event that can reopen it: of a release that its condition does not name. */
  lastReopening: string;
  /** Whether it has happened in an environment that alerts are limited to. */
  isWatched: string;
}

/** An issue's state. A resolved issue regresses with an event whose own time is later than the resolving. */
export const stateSql = (lastReopening: string): string => `(CASE
  WHEN chosen = '' THEN 'open'
  WHEN chosen = 'resolved' AND ${lastReopening} > chosen_at THEN 'regressed'
  ELSE chosen END)`;

/** The same at the time `now`, as `stateAt` has it. `field` gives a field of the condition, or NULL. */
export const presentStateSql = (
  lastReopening: string,
  now: string,
  field: (name: keyof Condition) => string,
): string => `(CASE
  WHEN chosen = 'muted' AND coalesce(${field('until')} <= ${now}, false) THEN 'open'
  WHEN chosen = 'muted' AND coalesce(count >= ${field('fromCount')} + ${field('forEvents')}, false) THEN 'open'
  ELSE ${stateSql(lastReopening)} END)`;

/** One kind of alert, as SQL. An issue has it once for each value of `key`, and it is due only while `when` holds. */
export interface AlertRule {
  change: Alert['change'];
  when: string;
  key: string;
  /** Its place among the others. It does not move with new events, so that all processes agree on the oldest. */
  time: string;
}

/** What a store announces. */
export function alertRules({ id, chosenAt, lastReopening, isWatched }: Dialect): AlertRule[] {
  return [
    { change: 'new', when: `chosen != 'muted' AND ${isWatched}`, key: `'new:' || ${id}`, time: 'first_seen' },
    {
      change: 'regressed',
      when: `chosen = 'resolved' AND ${stateSql(lastReopening)} = 'regressed'`,
      key: `'regressed:' || ${id} || ':' || ${chosenAt}`,
      time: 'chosen_at',
    },
  ];
}

/** How many more occurrences end a mute. */
export const eventsLeft = ({ forEvents = Infinity, fromCount = 0 }: Condition, count: number): number =>
  Math.min(forEvents, fromCount + forEvents - count);

/** An issue's state and condition at `now`, given what was stored. A mute that has run out leaves it open. */
export function stateAt(
  { state, condition, count }: Pick<Issue, 'state' | 'condition' | 'count'>,
  now: number,
): Pick<Issue, 'state' | 'condition'> {
  if (!condition || state === 'regressed') return { state };
  const hasEnded = now >= (condition.until ?? Infinity) || eventsLeft(condition, count) <= 0;
  return hasEnded ? { state: 'open' } : { state, condition };
}
