import type { Upkeep } from '../database/database.ts';
import { isDiskFull } from '../database/failure.ts';

const seconds = (time: string): string => `toDateTime(intDiv(${time}, 1000000))`;

/** Has ClickHouse itself delete what is `days` old, and spans that have waited a day, also while no dashboard runs. */
export async function setTtl(db: Upkeep, days: number): Promise<void> {
  // A TTL is part of a table's definition, which takes no query parameters.
  const age = `toIntervalDay(${Math.trunc(days)})`;
  const rules = {
    events: `${seconds('greatest(time, received)')} + ${age} WHERE lasting = 0`,
    records: `received + ${age} WHERE lasting = 0`,
    spans: `${seconds('received')} + toIntervalDay(if(stage = 0, 1, ${Math.trunc(days)})) WHERE stage < 2`,
  };
  for (const [table, rule] of Object.entries(rules)) {
    await db.alter(table, `MODIFY TTL ${rule} SETTINGS alter_sync = 0, mutations_sync = 0`);
  }
}

/** Drops the partitions that `where` selects, each whole or not at all, if all their rows pass `expired`. */
export async function dropExpired(db: Upkeep, table: string, where: string, expired = 'true'): Promise<void> {
  const sql = `SELECT _partition_id AS part FROM ${table} WHERE ${where} GROUP BY part HAVING min(${expired})`;
  for (const { part } of await db.rows<{ part: string }>(sql)) {
    await db.alter(table, 'DROP PARTITION ID {part:String}', { part });
  }
}

const OLDEST_DAY = `
  SELECT _partition_id AS part FROM events WHERE NOT lasting GROUP BY part HAVING max(time) < {horizon:Int64}
  ORDER BY min(time) LIMIT 1`;

/** A drop needs the least room. So while work fails on a full disk, the oldest day before `horizon` goes without samples. */
export async function makingRoom(db: Upkeep, horizon: number, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const [oldest] = isDiskFull(error) ? await db.rows<{ part: string }>(OLDEST_DAY, { horizon }) : [];
    if (oldest) await db.alter('events', 'DROP PARTITION ID {part:String}', oldest);
    // The disk is freed in the background, so the next run tries again.
    throw error;
  }
}
