import { HOUR, LIMITS } from '../../limits.ts';
import type { Retention } from '../../store.ts';
import type { Upkeep } from '../database/database.ts';
import { mark, readMarks, writeMarks } from '../database/marks.ts';
import { DAY_MICROS, HOUR_MICROS, micros } from '../database/values.ts';
import { hourOf } from '../write/rows.ts';
import { dropExpired, setTtl } from './disk.ts';
import { eraseTexts } from './erase.ts';
import { rollUp } from './roll-up.ts';
import { keepSamples } from './samples.ts';
import { horizonForSize } from './size.ts';

// Samples are taken before the TTL comes, even if every dashboard was down for a weekend.
const GRACE_DAYS = 3;
// ClickHouse's DateTime ends in 2106.
const MAX_TTL_DAYS = 36_500 / 2;

const KEEP_SPANS = `
  INSERT INTO spans (trace, id, start, received, body, stage)
  SELECT trace, id, start, received, body, 1 FROM spans
  WHERE stage = 0 AND received >= {from:Int64} AND received < {to:Int64}
  AND trace IN (SELECT trace FROM events WHERE received >= {from:Int64} - ${HOUR_MICROS} AND trace != '')`;

async function expireEvents(db: Upkeep, horizon: number, clock: number): Promise<void> {
  await keepSamples(db, horizon);
  await writeMarks(db, { events: horizon, sampled: clock });
  const midnight = `intDiv(${mark('events')}, ${DAY_MICROS}) * ${DAY_MICROS}`;
  await dropExpired(db, 'events', `NOT lasting AND time < ${midnight}`, `received < ${mark('sampled')}`);
  await dropExpired(db, 'spans', `stage = 1 AND received < ${midnight}`);
}

/** Answers `Store.expire`. Marks hide what has expired at once, and the disk is freed a partition at a time. */
export async function expire(db: Upkeep, retention: Retention, now: number): Promise<void> {
  const marks = await readMarks(db);
  const hour = hourOf(micros(now));
  await rollUp(db, hour);

  const ttl = Math.min(Math.ceil(retention.days) + GRACE_DAYS, MAX_TTL_DAYS);
  if (ttl !== marks.ttl) await setTtl(db, ttl).then(() => writeMarks(db, { ttl }));

  const waited = Math.min(micros(now - LIMITS.spanWaitMs), marks.clock);
  if (waited > marks.spans) {
    await db.run(KEEP_SPANS, { from: marks.spans, to: waited });
    await writeMarks(db, { spans: waited });
    const hourStart = `intDiv(${mark('spans')}, ${HOUR_MICROS}) * ${HOUR_MICROS}`;
    await dropExpired(db, 'spans', `stage = 0 AND received < ${hourStart}`);
  }

  const byAge = hourOf(micros(Math.max(0, now - retention.days * 24 * HOUR))) * HOUR_MICROS;
  const horizon = Math.min(Math.max(byAge, await horizonForSize(db, retention.bytes)), hour * HOUR_MICROS);
  if (horizon > marks.events) await expireEvents(db, horizon, marks.clock);

  const before = Math.floor(Math.max(horizon, marks.events) / DAY_MICROS) * 24;
  if (before > marks.erased) await eraseTexts(db, before).then(() => writeMarks(db, { erased: before }));
}
