import type { MapKey, StoredMap } from '../records.ts';
import type { Connection } from './database/connection.ts';
import { pack, unpack } from './database/packing.ts';

/** Answers `Store.putMap`. A map that has lost all its keys to this one is deleted. */
export function putMap(db: Connection, map: StoredMap): void {
  if (map.keys.length === 0) return;
  const n = Number(db.run('INSERT INTO maps VALUES (NULL, ?, ?)', map.time, pack(map)).lastInsertRowid);
  for (const key of map.keys) {
    const replaced = db.number('SELECT map FROM map_keys WHERE key = ?', key);
    db.run('INSERT OR REPLACE INTO map_keys VALUES (?, ?)', key, n);
    db.run('DELETE FROM maps WHERE n = ?1 AND NOT EXISTS (SELECT 1 FROM map_keys WHERE map = ?1)', replaced);
  }
}

/** Answers `Store.getMap`. */
export function getMap(db: Connection, key: MapKey): StoredMap | undefined {
  const row = db.row<[Buffer]>('SELECT body FROM map_keys JOIN maps ON n = map WHERE key = ?', key);
  return row && unpack<StoredMap>(row[0]);
}
