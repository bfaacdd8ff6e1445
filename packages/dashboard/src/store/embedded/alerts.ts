import type { Alert } from '../issue.ts';
import { alertRules } from '../rules/state.ts';
import type { Connection } from './database/connection.ts';
import { getIssue } from './read/issues.ts';

const RULES = alertRules('id', `format('%d', chosen_at)`);

const NOTE = `INSERT OR IGNORE INTO alerts (key, issue, change, time) ${RULES.map(
  ({ change, when, key, time }) => `SELECT ${key}, n, '${change}', ${time} FROM issues WHERE n = ?1 AND ${when}`,
).join(' UNION ALL ')}`;

const DROP_OUTDATED = `
  DELETE FROM alerts WHERE issue = ?1 AND sent = 0
  AND NOT EXISTS (SELECT 1 FROM issues WHERE n = ?1 AND key IN (${RULES.map(({ key }) => key).join()}))`;

const DUE = `
  SELECT key, change, id FROM alerts JOIN issues ON n = issue
  WHERE sent = 0 AND service NOT IN (SELECT value FROM json_each(?))
  AND (${RULES.map(({ change, when }) => `change = '${change}' AND ${when}`).join(' OR ')})
  ORDER BY row_number() OVER (PARTITION BY service ORDER BY time, key), time, key LIMIT ?`;

/** Notes the alerts that an issue has now, unless they are known. */
export function noteAlerts(db: Connection, issue: number): void {
  db.run(NOTE, issue);
}

/** After a change of state, drops the alerts that were not sent and no longer apply, and notes those that do. */
export function reviewAlerts(db: Connection, issue: number): void {
  db.run(DROP_OUTDATED, issue);
  noteAlerts(db, issue);
}

/** Answers `Store.listDueAlerts`. */
export function listDueAlerts(db: Connection, limit: number, skippedServices: readonly string[] = []): Alert[] {
  const rows = db.rows<[string, Alert['change'], string]>(DUE, skippedServices, limit);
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
