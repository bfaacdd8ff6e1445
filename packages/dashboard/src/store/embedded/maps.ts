import type { MapKey, StoredMap } from '../records.ts';
import type { Connection } from './database/connection.ts';
import { pack, unpackJson } from './database/packing.ts';

/** A map as the writer takes it. */
export type PackedMap = Omit<StoredMap, 'text'> & { body: Uint8Array };

/** Compresses a map, which takes too long for the writer to do. */
export const packMap = (map: StoredMap): PackedMap => ({ keys: map.keys, time: map.time, body: pack(map) });

/** Answers `Store.putMap`. A map that has lost all its keys to this one is deleted. */
export function putMap(db: Connection, map: PackedMap): void {
  if (map.keys.length === 0) return;
  const n = Number(db.run('INSERT INTO maps VALUES (NULL, ?, ?)', map.time, map.body).lastInsertRowid);
  for (const key of map.keys) {
    const replaced = db.number('SELECT map FROM map_keys WHERE key = ?', key);
    db.run('INSERT OR REPLACE INTO map_keys VALUES (?, ?)', key, n);
    db.run('DELETE FROM maps WHERE n = ?1 AND NOT EXISTS (SELECT 1 FROM map_keys WHERE map = ?1)', replaced);
  }
}

/** Answers `Store.getMap`. */
export function getMap(db: Connection, key: MapKey, mostBytes = Infinity): StoredMap | 'too large' | undefined {
  const row = db.row<[Buffer]>('SELECT body FROM map_keys JOIN maps ON n = map WHERE key = ?', key);
  const json = row && unpackJson(row[0]);
  if (!json) return undefined;
  return json.length > mostBytes ? 'too large' : (JSON.parse(json.toString()) as StoredMap);
}
