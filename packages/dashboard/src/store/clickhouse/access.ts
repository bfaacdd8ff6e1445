import { setTimeout } from 'node:timers/promises';
import type { Database } from './database/database.ts';
import { escape, micros } from './database/values.ts';

const INGEST_KEY = `SELECT value FROM settings WHERE name = 'ingest key' ORDER BY received, value LIMIT 1`;

/** Longer than an insert takes, so that processes which start together agree on the earliest. */
const SETTLE_MS = 1000;

/** Answers `Store.keepIngestKey`. */
export async function keepIngestKey(db: Database, key: string): Promise<string> {
  const [kept] = await db.rows<{ value: string }>(INGEST_KEY);
  if (kept) return kept.value;
  await db.insert('settings', [{ name: 'ingest key', value: key }]);
  await setTimeout(SETTLE_MS);
  return (await db.rows<{ value: string }>(INGEST_KEY))[0]?.value ?? key;
}

/** Answers `Store.endSession`. */
export function endSession(db: Database, id: string, until: number): Promise<void> {
  return db.insert('ended_sessions', [{ id: escape(id), until: micros(until) }]);
}

/** Answers `Store.hasSessionEnded`. */
export async function hasSessionEnded(db: Database, id: string): Promise<boolean> {
  const sql = 'SELECT 1 FROM ended_sessions WHERE id = {id:String} LIMIT 1';
  return (await db.rows(sql, { id: escape(id) }, db.timeoutMs / 4)).length > 0;
}
