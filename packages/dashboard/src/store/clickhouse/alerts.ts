import { randomUUID } from 'node:crypto';
import type { Alert } from '../issue.ts';
import { askInChunks } from '../lists.ts';
import { alertRules, type Dialect } from '../rules/state.ts';
import type { Store } from '../store.ts';
import type { Database } from './database/database.ts';
import { escape, micros, unescape } from './database/values.ts';
import { ISSUE, lastReopening, selectIssues, toIssue, type IssueRow } from './read/issues.ts';

/** Selects each alert that is not yet announced, from rows with the columns that the rules read. */
function unannounced(issues: string, dialect: Pick<Dialect, 'lastReopening' | 'isWatched'>): string {
  const alerts = alertRules({ id: 'issue', chosenAt: 'toString(intDiv(chosen_at, 1000))', ...dialect }).map(
    ({ change, when, key, time }) => `('${change}', ${when}, ${key}, ${time})`,
  );
  return `
    SELECT *, arrayJoin([${alerts.join()}]) AS alert, alert.1 AS change, alert.3 AS key, alert.4 AS since
    FROM (${issues}) WHERE alert.2 AND key NOT IN (SELECT key FROM alerted)`;
}

// Every process asks each second, so a cheap query that may find too many comes first.
const CANDIDATES = unannounced(
  `SELECT issue, chosen, chosen_at, last_seen, last_seen AS first_seen
  FROM (SELECT issue, max(newest) AS last_seen FROM touches GROUP BY issue) AS touched
  LEFT JOIN (SELECT issue, chosen, chosen_at FROM states FINAL) AS chosen_states USING (issue)`,
  { lastReopening: 'last_seen', isWatched: 'true' },
);

const WATCHED = '(empty({environments:Array(String)}) OR has({environments:Array(String)}, s.1))';
const DUE = `
  SELECT ${ISSUE}, key, change FROM (${unannounced(selectIssues(`issue IN (SELECT issue FROM (${CANDIDATES}))`), {
    lastReopening: lastReopening(WATCHED),
    isWatched: `arrayExists(s -> ${WATCHED}, all_slices)`,
  })})
  WHERE NOT has({skipped:Array(String)}, texts.1)
  ORDER BY row_number() OVER (PARTITION BY texts.1 ORDER BY since, key), since, key LIMIT {limit:UInt32}`;

/** Answers `Store.listDueAlerts`. */
export async function listDueAlerts(
  db: Database,
  ...[limit, skipped = [], environments = []]: Parameters<Store['listDueAlerts']>
): Promise<Alert[]> {
  if ((await db.rows(`${CANDIDATES} LIMIT 1`)).length === 0) return [];
  const params = { limit, skipped: skipped.map(escape), environments: environments.map(escape) };
  const rows = await db.rows<IssueRow & Omit<Alert, 'issue'>>(DUE, params);
  return rows.map((row) => ({ key: unescape(row.key), change: row.change, issue: toIssue(row) }));
}

/** Answers `Store.findAlerted`. */
export async function findAlerted(db: Database, all: readonly string[]): Promise<string[]> {
  const sql = 'SELECT DISTINCT key FROM alerted WHERE key IN {keys:Array(String)}';
  const found = await askInChunks(all.map(escape), (keys) => db.rows<{ key: string }>(sql, { keys }));
  return found.map(({ key }) => unescape(key));
}

const OBSTACLES = `
  SELECT key FROM alerted WHERE key = {key:String}
  UNION ALL SELECT key FROM claims FINAL
  WHERE key = {key:String} AND claimant != {claimant:String} AND NOT withdrawn AND until > {now:Int64}`;

/**
 * Answers `Store.claimAlert`. Each claimant writes and then looks for others, so two never both win. Both may lose, and
 * then withdraw, which leaves the alert due.
 */
export async function claimAlert(db: Database, key: string, untilMs: number): Promise<boolean> {
  const claim = { key: escape(key), claimant: randomUUID(), until: micros(untilMs) };
  const isFree = async (): Promise<boolean> =>
    (await db.rows(OBSTACLES, { ...claim, now: micros(Date.now()) })).length === 0;
  if (!(await isFree())) return false;
  await db.insert('claims', [claim]);
  if (await isFree()) return true;
  await db.insert('claims', [{ ...claim, withdrawn: 1 }]);
  return false;
}

/** Answers `Store.markAlerted`. */
export function markAlerted(db: Database, keys: readonly string[]): Promise<void> {
  const rows = keys.map((key) => ({ key: escape(key) }));
  return db.insert('alerted', rows);
}
