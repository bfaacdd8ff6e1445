import type { Chosen } from '../../issue.ts';
import { reviewAlerts } from '../alerts.ts';
import type { Connection } from '../database/connection.ts';

/** Answers `Store.setStates`. */
export function setStates(db: Connection, states: readonly (Chosen & { id: string })[]): void {
  const sql = 'UPDATE issues SET chosen = ?, chosen_at = ?, condition = ?, known_releases = ? WHERE n = ?';
  for (const { id, state, at, condition } of states) {
    const issue = db.number('SELECT n FROM issues WHERE id = ?', id);
    db.run(sql, state, at, condition ? JSON.stringify(condition) : null, condition?.releases ?? null, issue);
    reviewAlerts(db, issue);
  }
}

/** Answers `Store.setNote`. */
export function setNote(db: Connection, id: string, note: string): void {
  if (note) db.run('INSERT OR REPLACE INTO notes SELECT n, ? FROM issues WHERE id = ?', note, id);
  else db.run('DELETE FROM notes WHERE issue = (SELECT n FROM issues WHERE id = ?)', id);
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

/** Gives `heir` the state and the note of `issue`, unless somebody has given it its own. */
export function inheritState(db: Connection, issue: number, heir: number): void {
  const sql = `
    UPDATE issues SET (chosen, chosen_at, condition, known_releases) = (
      SELECT chosen, chosen_at, condition, known_releases FROM issues WHERE n = ?
    )
    WHERE n = ? AND chosen_at IS NULL`;
  if (db.run(sql, issue, heir).changes > 0) reviewAlerts(db, heir);
  db.run('INSERT OR IGNORE INTO notes SELECT ?, note FROM notes WHERE issue = ?', heir, issue);
}
