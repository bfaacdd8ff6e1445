import type { MapKey, StoredMap } from '../records.ts';
import type { Database } from './database/database.ts';
import { escape } from './database/values.ts';

const GET_MAP = 'SELECT body FROM maps WHERE key = {key:String} ORDER BY received DESC LIMIT 1';

/** Answers `Store.putMap`. Under each key the latest `received` wins, which by default is ClickHouse's clock. */
export async function putMap(db: Database, map: StoredMap, received?: number): Promise<void> {
  const body = JSON.stringify(map);
  // One at a time, since two copies of a large map are more than a string can hold.
  for (const key of map.keys) await db.upkeep.insert('maps', [{ key: escape(key), body, received }]);
}

/** Answers `Store.getMap`. */
export async function getMap(db: Database, key: MapKey): Promise<StoredMap | undefined> {
  const [row] = await db.rows<{ body: string }>(GET_MAP, { key: escape(key) });
  return row && (JSON.parse(row.body) as StoredMap);
}
