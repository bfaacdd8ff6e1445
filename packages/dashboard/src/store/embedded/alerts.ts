import type { Alert } from '../issue.ts';
import type { Connection } from './database/connection.ts';
import { getIssue } from './read/issues.ts';

/** Makes the alert for a new issue due. */
export function noteNewIssue(db: Connection, issue: number): void {
  const sql = `INSERT INTO alerts (key, issue, change, time) SELECT 'new:' || id, n, 'new', first_seen FROM issues WHERE n = ?`;
  db.run(sql, issue);
}

/** Makes an alert due if the issue has regressed, once for each time that it was resolved. */
export function noteRegression(db: Connection, issue: number): void {
  const sql = `
    INSERT OR IGNORE INTO alerts (key, issue, change, time)
    SELECT format('regressed:%s:%d', id, chosen_at), n, 'regressed', last_seen FROM issues
    WHERE n = ? AND state = 'regressed'`;
  db.run(sql, issue);
}

/** Drops a regression that was not yet announced, and notes it again if it still holds. */
export function reviewRegression(db: Connection, issue: number): void {
  db.run(`DELETE FROM alerts WHERE issue = ? AND change = 'regressed' AND sent = 0`, issue);
  noteRegression(db, issue);
}

/** Answers `Store.listDueAlerts`. */
export function listDueAlerts(db: Connection, limit: number): Alert[] {
  const sql = `
    SELECT key, change, id FROM alerts JOIN issues ON n = issue
    WHERE sent = 0 AND state != 'muted' AND (change = 'new' OR state = 'regressed') ORDER BY time, key LIMIT ?`;
  const rows = db.rows<[string, Alert['change'], string]>(sql, limit);
  return rows.map(([key, change, id]) => ({ key, change, issue: getIssue(db, id)! }));
}

/** Answers `Store.claimAlert`. */
export function claimAlert(db: Connection, key: string, untilMs: number, now: number): boolean {
  const sql = 'UPDATE alerts SET claimed_until = ? WHERE key = ? AND sent = 0 AND claimed_until <= ?';
  return db.run(sql, untilMs, key, now).changes > 0;
}

/** Answers `Store.markAlerted`. */
export function markAlerted(db: Connection, keys: readonly string[]): void {
  db.run('UPDATE alerts SET sent = 1 WHERE key IN (SELECT value FROM json_each(?))', keys);
}
