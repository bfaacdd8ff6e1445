import type { Upkeep } from '../database/database.ts';
import { localName } from '../database/ddl.ts';
import { HOUR_MICROS } from '../database/values.ts';

const BY_HOUR = `
  SELECT intDiv(time, ${HOUR_MICROS}) AS hour, sum(size) AS bytes FROM events WHERE NOT lasting GROUP BY hour ORDER BY hour DESC`;

/** The time from which events, with their share of the spans, fit in `limit` bytes of disk. It is 0 if all do. */
export async function horizonForSize(db: Upkeep, limit: number): Promise<number> {
  const parts = db.cluster ? `cluster('${db.cluster}', system.parts)` : 'system.parts';
  const [{ database }] = (await db.rows('SELECT currentDatabase() AS database')) as [{ database: string }];
  // Waiting spans are left out: deleting events would not make them fewer.
  const sql = `
    SELECT sum(bytes_on_disk) AS used FROM ${parts}
    WHERE active AND database = {database:String} AND table IN {tables:Array(String)} AND NOT startsWith(partition, '(0,')`;
  const tables = ['events', 'spans'].map((name) => localName(name, db.cluster));
  const [{ used }] = (await db.rows(sql, { database, tables })) as [{ used: number }];
  if (used <= limit) return 0;

  const hours = await db.rows<{ hour: number; bytes: number }>(BY_HOUR);
  let room = (hours.reduce((sum, { bytes }) => sum + bytes, 0) * limit * 0.9) / used;
  for (const { hour, bytes } of hours) {
    room -= bytes;
    if (room < 0) return (hour + 1) * HOUR_MICROS;
  }
  return 0;
}
