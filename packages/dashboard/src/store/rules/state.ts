import type { Alert } from '../issue.ts';

// These rules decide what a list holds, so they run inside queries, in SQL that both engines read. Each store gives them
// the columns `chosen`, `chosen_at`, `first_seen` and `last_seen`.

/** An issue's state. A resolved issue regresses with an event whose own time is later than the resolving. */
export const STATE = `(CASE
  WHEN chosen = '' THEN 'open'
  WHEN chosen = 'resolved' AND last_seen > chosen_at THEN 'regressed'
  ELSE chosen END)`;

/** One kind of alert, as SQL. An issue has it once for each value of `key`, and it is due only while `when` holds. */
export interface AlertRule {
  change: Alert['change'];
  when: string;
  key: string;
  /** Its place among the others. It does not move with new events, so that all processes agree on the oldest. */
  time: string;
}

/** What is announced, given a store's SQL for an issue's id and for `chosen_at` in whole milliseconds, both as text. */
export function alertRules(id: string, chosenAt: string): AlertRule[] {
  return [
    { change: 'new', when: `${STATE} != 'muted'`, key: `'new:' || ${id}`, time: 'first_seen' },
    {
      change: 'regressed',
      when: `${STATE} = 'regressed'`,
      key: `'regressed:' || ${id} || ':' || ${chosenAt}`,
      time: 'chosen_at',
    },
  ];
}
