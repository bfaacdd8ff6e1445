import { wrap } from '@tracefault/core';
import { LIMITS } from '../../limits.ts';
import type { Retention } from '../../store.ts';
import type { Database, Upkeep } from '../database/database.ts';
import { mark, readMarks, writeMarks, type Marks } from '../database/marks.ts';
import { DAY_MICROS, HOUR_MICROS, micros } from '../database/values.ts';
import { removeLoneResources } from '../spans.ts';
import { hourOf } from '../write/rows.ts';
import { dropExpired, makingRoom, setTtl } from './disk.ts';
import { blankTexts } from './blank.ts';
import { reindex } from './reindex.ts';
import { markSilent, removeMarked } from './remove.ts';
import { rollUp } from './roll-up.ts';
import { keepSamples } from './samples.ts';
import { holdSize } from './size.ts';

// Samples are taken before the TTL comes, even if every dashboard was down for a weekend.
const GRACE_DAYS = 3;
// ClickHouse's DateTime ends in 2106.
const MAX_TTL_DAYS = 36_500 / 2;

const REINDEX_MS = 60_000;

const KEEP_SPANS = `
  INSERT INTO spans (trace, id, start, received, body, resource, stage)
  SELECT trace, id, start, received, body, resource, 1 FROM spans
  WHERE stage = 0 AND received >= {from:Int64} AND received < {to:Int64}
  AND trace IN (SELECT trace FROM events WHERE received >= {from:Int64} - ${HOUR_MICROS} AND trace != '')`;

/** What each step of a run is given. Times are stored ones, and `horizon` is the start of the oldest hour to keep. */
interface Run {
  database: Database;
  db: Upkeep;
  retention: Retention;
  marks: Marks & { clock: number };
  now: number;
  horizon: number;
}

const MIDNIGHT = `intDiv(${mark('events')}, ${DAY_MICROS}) * ${DAY_MICROS}`;
const WAITED_HOUR = `intDiv(${mark('spans')}, ${HOUR_MICROS}) * ${HOUR_MICROS}`;

/** Marks hide what has expired at once, and the disk is freed a partition at a time. No step needs another to succeed. */
const STEPS: Record<string, (run: Run) => Promise<void>> = {
  'sum up finished hours': ({ db, now }) => rollUp(db, hourOf(now)),

  async 'set the TTL'({ db, retention, marks }) {
    const ttl = Math.min(Math.ceil(retention.days) + GRACE_DAYS, MAX_TTL_DAYS);
    if (ttl === marks.ttl) return;
    await setTtl(db, ttl);
    await writeMarks(db, { ttl });
  },

  async 'keep the spans of errors'({ db, now, marks }) {
    const waited = Math.min(now - micros(LIMITS.spanWaitMs), marks.clock);
    if (waited <= marks.spans) return;
    await db.run(KEEP_SPANS, { from: marks.spans, to: waited });
    await writeMarks(db, { spans: waited });
  },
  'drop the other spans': ({ db }) => dropExpired(db, 'spans', `stage = 0 AND received < ${WAITED_HOUR}`),

  async 'remove issues'({ db, retention: { issueDays }, now, marks }) {
    if (issueDays !== undefined) await markSilent(db, hourOf(now - issueDays * DAY_MICROS) * HOUR_MICROS, marks.clock);
    await removeMarked(db);
  },

  async 'keep samples'({ db, horizon, marks }) {
    if (horizon <= marks.events) return;
    await makingRoom(db, horizon, async () => {
      await keepSamples(db, horizon);
      await writeMarks(db, { events: horizon, sampled: marks.clock });
    });
  },
  'drop old events': ({ db }) =>
    dropExpired(db, 'events', `NOT lasting AND time < ${MIDNIGHT}`, `received < ${mark('sampled')}`),
  'drop old spans': ({ db }) => dropExpired(db, 'spans', `stage = 1 AND received < ${MIDNIGHT}`),

  async 'erase old texts'({ db, horizon, marks }) {
    const before = Math.floor(Math.max(horizon, marks.events) / DAY_MICROS) * 24;
    if (before <= marks.erased) return;
    await blankTexts(db, before);
    await removeLoneResources(db, marks.clock - HOUR_MICROS);
    await writeMarks(db, { erased: before });
  },

  'hold the size': ({ db, retention }) => holdSize(db, retention.bytes),
  'index earlier events': ({ database }) => reindex(database, REINDEX_MS),
};

/** Answers `Store.expire`. */
export async function expire(database: Database, retention: Retention, nowMs: number): Promise<void> {
  const db = database.upkeep;
  const now = micros(nowMs);
  const horizon = hourOf(Math.max(0, now - retention.days * DAY_MICROS)) * HOUR_MICROS;
  const run = { database, db, retention, marks: await readMarks(db), now, horizon };
  const failures = new Map<string, Error>();
  for (const [name, step] of Object.entries(STEPS)) await step(run).catch((error: Error) => failures.set(name, error));
  const [first] = failures.values();
  if (first) throw wrap(first, `cannot ${[...failures.keys()].join(', or ')}`);
}
