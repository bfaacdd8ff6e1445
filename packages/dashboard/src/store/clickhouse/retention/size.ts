import { chunks } from '../../lists.ts';
import { planRoom, type Cut } from '../../rules/room.ts';
import type { Upkeep } from '../database/database.ts';
import { readMarks } from '../database/marks.ts';
import { HOUR_MICROS } from '../database/values.ts';
import { KEPT } from '../read/matching.ts';
import { MOST_IDS, markForRemoval, removeLoneSpans, removeMarked } from './remove.ts';
import { keepSamples } from './samples.ts';
import { measureUsage, readSizes } from './usage.ts';

/** Deleting rewrites parts, so a full store is cut to this part of its size. */
const CUT_TO = 0.9;

const OF_ISSUES = `events FINAL WHERE issue IN {ids:Array(String)} AND ${KEPT}`;
const HORIZON = `SELECT toInt64(quantileDeterministic({part:Float64})(time, cityHash64(id))) + 1 AS horizon FROM ${OF_ISSUES}`;

const OLDEST = 'issue IN {ids:Array(String)} AND time < {horizon:Int64} AND NOT lasting';

async function cutEvents(db: Upkeep, { issues: all, samples, excess }: Cut): Promise<void> {
  const spare = all.reduce((sum, { events, eventBytes }) => sum + (events - samples) * eventBytes, 0);
  for (const issues of chunks(all, MOST_IDS)) {
    const ids = issues.map(({ id }) => id);
    // Counted again, since another process may have made the same cut meanwhile.
    const [left] = await db.rows<{ n: number }>(`SELECT count() AS n FROM ${OF_ISSUES}`, { ids });
    const staying = (1 - Math.min(1, excess / spare)) * issues.reduce((sum, { events }) => sum + events - samples, 0);
    if (left!.n <= Math.ceil(staying) + samples * ids.length) continue;
    const [found] = await db.rows<{ horizon: number }>(HORIZON, { ids, part: 1 - staying / left!.n });
    // What arrives from now on has had no chance to become a sample.
    const params = { ids, horizon: found!.horizon, clock: (await readMarks(db)).clock };
    await keepSamples(db, found!.horizon, samples, ids);
    await db.alter('events', `DELETE WHERE ${OLDEST} AND received < {clock:Int64}`, params);
    // For an hour, a fuller record of a deleted event still replaces its count.
    await db.alter(
      'records',
      `DELETE WHERE ${OLDEST} AND received < toDateTime(intDiv({clock:Int64} - ${HOUR_MICROS}, 1000000))`,
      params,
    );
  }
}

/** Deletes until the tables fit in about `bytes` of disk. */
export async function holdSize(db: Upkeep, bytes: number): Promise<void> {
  if (bytes === Infinity) return;
  const sizes = await readSizes(db);
  if (Object.values(sizes).reduce((sum, size) => sum + size) <= bytes) return;
  const { clock } = await readMarks(db);
  const usage = await measureUsage(db, sizes);
  // The rest may be rows that have expired, and leave the disk with their day.
  if (usage.reduce((sum, issue) => sum + issue.bytes + issue.events * issue.eventBytes, 0) <= bytes) return;

  const { removed, cuts } = planRoom(usage, bytes * CUT_TO);
  await markForRemoval(
    db,
    removed.map(({ id }) => id),
    clock,
  );
  await removeMarked(db);
  for (const cut of cuts) await cutEvents(db, cut);
  if (cuts.length > 0) await removeLoneSpans(db);
}
