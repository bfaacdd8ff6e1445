import type { Merge } from '../issue.ts';
import { askInChunks } from '../lists.ts';
import type { IssueKey } from '../records.ts';
import type { Database } from './database/database.ts';
import { escape, micros, unescape } from './database/values.ts';

const KEYS = `
  SELECT key, argMin(issue, (time, issue)) AS owner, min(time) AS since FROM issue_keys
  WHERE key IN {keys:Array(String)} GROUP BY key`;

const MERGES = 'SELECT body FROM merges FINAL WHERE is_merged';

/** Gives keys to their issues, unless another has them. */
export function insertKeys(db: Database, keys: readonly IssueKey[]): Promise<void> {
  const rows = keys.map(({ key, issueId, time }) => ({ key: escape(key), issue: escape(issueId), time: micros(time) }));
  return db.insert('issue_keys', rows);
}

/** Answers `Store.findKeys`. */
export async function findKeys(db: Database, all: readonly string[]): Promise<IssueKey[]> {
  type Row = { key: string; owner: string; since: number };
  const rows = await askInChunks(all.map(escape), (keys) => db.rows<Row>(KEYS, { keys }), 4000);
  return rows.map(({ key, owner, since }) => ({ key: unescape(key), issueId: unescape(owner), time: since / 1000 }));
}

/** Answers `Store.listMerges`. */
export async function listMerges(db: Database): Promise<Merge[]> {
  return (await db.rows<{ body: string }>(MERGES)).map(({ body }) => JSON.parse(body) as Merge);
}

/** Answers `Store.putMerges`. For each issue the latest `version` wins, which by default is ClickHouse's clock. */
export function putMerges(db: Database, changed: readonly Merge[], version?: number): Promise<void> {
  const rows = changed.map((merge) => ({
    issue: escape(merge.issueId),
    is_merged: Number(merge.into !== ''),
    body: JSON.stringify(merge),
    version,
  }));
  return db.insert('merges', rows);
}
