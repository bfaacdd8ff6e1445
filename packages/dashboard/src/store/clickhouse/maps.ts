import type { MapKey, StoredMap } from '../records.ts';
import type { Database } from './database/database.ts';
import { escape } from './database/values.ts';

const GET_MAP = `
  SELECT if(length(body) <= {most:UInt64}, body, '') AS json FROM maps WHERE key = {key:String} ORDER BY received DESC LIMIT 1`;

/** Answers `Store.putMap`. Under each key the latest `received` wins, which by default is ClickHouse's clock. */
export async function putMap(db: Database, map: StoredMap, received?: number): Promise<void> {
  const body = JSON.stringify(map);
  // One at a time, since two copies of a large map are more than a string can hold.
  for (const key of map.keys) await db.upkeep.insert('maps', [{ key: escape(key), body, received }]);
}

/** Answers `Store.getMap`. */
export async function getMap(
  db: Database,
  key: MapKey,
  mostBytes = 2 ** 40,
): Promise<StoredMap | 'too large' | undefined> {
  const [row] = await db.rows<{ json: string }>(GET_MAP, { key: escape(key), most: Math.floor(mostBytes) });
  return row && (row.json ? (JSON.parse(row.json) as StoredMap) : 'too large');
}
