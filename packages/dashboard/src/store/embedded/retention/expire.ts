import { DAY, LIMITS } from '../../limits.ts';
import type { Retention } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import type { Reserve } from '../database/reserve.ts';
import { Run, type Work } from './run.ts';
import { holdSize } from './size.ts';
import { REPEATS_FOR, eventsIn, expireSpans, expireTombstones, retireEvents, shrinkFile } from './steps.ts';

const OLD_EVENTS = 'SELECT n, issue FROM events WHERE ages_from < ? ORDER BY ages_from LIMIT ?';
const SILENT_ISSUES = 'SELECT json_quote(id) AS value FROM issues WHERE last_seen < ? LIMIT 100';

function* expireIssues(run: Run, before: number): Work {
  // A few at a time, so that an issue which has just recurred is no longer among them.
  const next = (): string[] => run.db.list(SILENT_ISSUES, before);
  for (let ids = next(); ids.length > 0; ids = next()) yield* run.remove(ids);
}

/** Answers `Store.expire`. */
export function* expire(db: Connection, reserve: Reserve, { days, bytes, issueDays }: Retention, now: number): Work {
  const run = new Run(db, reserve, now);
  const oldEvents = (most: number): [number, number][] => db.rows(OLD_EVENTS, now - days * DAY, eventsIn(most));
  const steps = [
    issueDays === undefined ? [] : expireIssues(run, now - issueDays * DAY),
    run.repeat((most) => retireEvents(db, oldEvents(most), LIMITS.samples, now).length > 0),
    run.repeat((most) => expireSpans(db, now - LIMITS.spanWaitMs, most)),
    run.repeat((most) => expireTombstones(db, now - REPEATS_FOR, most)),
    holdSize(run, bytes),
    run.repeat((most) => shrinkFile(db, most)),
  ];
  const failures: unknown[] = [];
  for (const step of steps) {
    try {
      yield* step;
    } catch (error) {
      failures.push(error);
    }
  }
  // The file itself only shrinks at a checkpoint.
  reserve.settle();
  if (failures.length > 0) throw failures[0];
}
