import type { ChosenState } from '../../issue.ts';
import { reviewAlerts } from '../alerts.ts';
import type { Connection } from '../database/connection.ts';

/** Answers `Store.setState`. */
export function setState(db: Connection, ids: readonly string[], state: ChosenState, at: number): void {
  for (const id of ids) {
    const issue = db.number('SELECT n FROM issues WHERE id = ?', id);
    db.run('UPDATE issues SET chosen = ?, chosen_at = ? WHERE n = ?', state, at, issue);
    reviewAlerts(db, issue);
  }
}

/** Spares an issue the alert for a new one. */
export function markAsKnown(db: Connection, issue: number): void {
  db.run(`UPDATE alerts SET sent = 1 WHERE issue = ? AND change = 'new'`, issue);
}

/** Spares `heir` the alert for a new issue, if its events were already announced as `issue`. */
export function inheritAnnouncement(db: Connection, issue: number, heir: number): void {
  const sql = `
    UPDATE alerts SET sent = 1 WHERE issue = ? AND change = 'new'
    AND EXISTS (SELECT 1 FROM alerts WHERE issue = ? AND change = 'new' AND sent = 1)`;
  db.run(sql, heir, issue);
}

/** Gives `heir` the state that was chosen for `issue`, unless somebody has chosen one for it too. */
export function inheritState(db: Connection, issue: number, heir: number): void {
  const sql = `
    UPDATE issues SET (chosen, chosen_at) = (SELECT chosen, chosen_at FROM issues WHERE n = ?)
    WHERE n = ? AND chosen_at IS NULL`;
  if (db.run(sql, issue, heir).changes > 0) reviewAlerts(db, heir);
}
