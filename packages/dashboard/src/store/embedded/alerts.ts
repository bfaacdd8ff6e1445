import type { Alert } from '../issue.ts';
import { alertRules, type AlertRule } from '../rules/state.ts';
import type { Store } from '../store.ts';
import type { Connection } from './database/connection.ts';
import { getIssue, lastReopening } from './read/issues.ts';

/** The rules for what happens in the slices that pass `where`. */
const rulesIn = (where: string): AlertRule[] =>
  alertRules({
    id: 'id',
    chosenAt: `format('%d', chosen_at)`,
    lastReopening: lastReopening(where),
    isWatched: `EXISTS (SELECT 1 FROM slices WHERE slices.issue = issues.n AND ${where})`,
  });

const RULES = rulesIn('true');
const WATCHED = rulesIn('(?2 IS NULL OR environment IN (SELECT atom FROM json_each(?2)))');

const NOTE = `INSERT OR IGNORE INTO alerts (key, issue, change, time) ${RULES.map(
  ({ change, when, key, time }) => `SELECT ${key}, n, '${change}', ${time} FROM issues WHERE n = ?1 AND ${when}`,
).join(' UNION ALL ')}`;

const DROP_OUTDATED = `
  DELETE FROM alerts WHERE issue = ?1 AND sent = 0
  AND NOT EXISTS (SELECT 1 FROM issues WHERE n = ?1 AND key IN (${RULES.map(({ key }) => key).join()}))`;

const DUE = `
  SELECT key, change, id FROM alerts JOIN issues ON n = issue
  WHERE sent = 0 AND service NOT IN (SELECT value FROM json_each(?1))
  AND (${WATCHED.map(({ change, when }) => `change = '${change}' AND ${when}`).join(' OR ')})
  ORDER BY row_number() OVER (PARTITION BY service ORDER BY time, key), time, key LIMIT ?3`;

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
export function listDueAlerts(
  db: Connection,
  ...[limit, skipped = [], environments]: Parameters<Store['listDueAlerts']>
): Alert[] {
  const rows = db.rows<[string, Alert['change'], string]>(DUE, skipped, environments ?? null, limit);
  return rows.map(([key, change, id]) => ({ key, change, issue: getIssue(db, id)! }));
}

/** Answers `Store.findAlerted`. */
export function findAlerted(db: Connection, keys: readonly string[]): string[] {
  return db.list(
    'SELECT json_quote(key) AS value FROM alerts WHERE sent = 1 AND key IN (SELECT atom FROM json_each(?))',
    keys,
  );
}

/** Spikes are found outside the store, which first hears of one by its key. A merge's own issue may be gone. */
function noteSpikes(db: Connection, keys: readonly string[]): void {
  const sql = `INSERT OR IGNORE INTO alerts (key, issue, change, time) VALUES (?, ifnull((SELECT n FROM issues WHERE id = ?), 0), 'spike', 0)`;
  for (const key of keys) if (key.startsWith('spike:')) db.run(sql, key, key.split(':')[1]!);
}

/** Answers `Store.claimAlert`. */
export function claimAlert(db: Connection, key: string, untilMs: number): boolean {
  noteSpikes(db, [key]);
  const sql = 'UPDATE alerts SET claimed_until = ? WHERE key = ? AND sent = 0 AND claimed_until <= ?';
  return db.run(sql, untilMs, key, Date.now()).changes > 0;
}

/** Answers `Store.markAlerted`. */
export function markAlerted(db: Connection, keys: readonly string[]): void {
  noteSpikes(db, keys);
  db.run('UPDATE alerts SET sent = 1 WHERE key IN (SELECT value FROM json_each(?))', keys);
}
