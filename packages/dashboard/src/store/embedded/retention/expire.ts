import { DAY, LIMITS } from '../../limits.ts';
import type { Retention } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import type { Reserve } from '../database/reserve.ts';
import { reindex } from '../write/amend.ts';
import { Run, type Work } from './run.ts';
import { holdSize } from './size.ts';
import {
  REPEATS_FOR,
  eventsIn,
  expireSpans,
  expireTombstones,
  removeIssues,
  retireEvents,
  shrinkFile,
} from './steps.ts';

const REINDEX_MS = 10_000;

const OLD_EVENTS = 'SELECT n, issue FROM events WHERE ages_from < ? ORDER BY ages_from LIMIT ?';
const SILENT_ISSUES = 'SELECT json_quote(id) AS value FROM issues WHERE last_seen < ? LIMIT ?';

function expireIssues({ db, now }: Run, before: number, most: number): boolean {
  const ids = db.list<string>(SILENT_ISSUES, before, eventsIn(most));
  removeIssues(db, ids, now, most);
  return ids.length > 0;
}

/** Answers `Store.expire`. */
export function* expire(db: Connection, reserve: Reserve, { days, bytes, issueDays }: Retention, now: number): Work {
  const run = new Run(db, reserve, now);
  const oldEvents = (most: number): [number, number][] => db.rows(OLD_EVENTS, now - days * DAY, eventsIn(most));
  const steps = [
    issueDays === undefined ? [] : run.repeat((most) => expireIssues(run, now - issueDays * DAY, most)),
    run.repeat((most) => retireEvents(db, oldEvents(most), LIMITS.samples, now).length > 0),
    run.repeat((most) => expireSpans(db, now - LIMITS.spanWaitMs, most)),
    run.repeat((most) => expireTombstones(db, now - REPEATS_FOR, most)),
    holdSize(run, bytes),
    run.repeat((most) => shrinkFile(db, most)),
    // For only a while, so that retention and erasures get their next turn.
    run.repeat((most) => Date.now() < now + REINDEX_MS && reindex(db, eventsIn(most))),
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
