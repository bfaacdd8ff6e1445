import type { Erased, Erasure, Holder, Holders } from '../../erasure.ts';
import { chunks } from '../../lists.ts';
import { keyPattern, searched } from '../../rules/pairs.ts';
import { tallyFacets } from '../../rules/spreads.ts';
import { USER_KEYS } from '../../rules/user-keys.ts';
import { userHash } from '../../rules/users.ts';
import { exactly } from '../database/connection.ts';
import { deleteEvent, findEvent, readBody } from '../events.ts';
import { findIssues } from '../read/issues.ts';
import { MOST_ROWS, type Run, type Work } from '../retention/run.ts';
import { eventsIn } from '../retention/steps.ts';
import { Changes } from '../write/change.ts';
import { deleteIssue, deleteSpreads } from '../write/issue.ts';
import { writeSpreads } from '../write/spread.ts';
import { noteScrubDue } from './scrub.ts';

const IN_LIST = 'IN (SELECT atom FROM json_each(?))';
const TALLIED =
  'SELECT json_quote(key) AS value FROM spreads JOIN tallies ON spread = n WHERE issue = ? AND tallies.value = ?';

// An issue that keeps only a sample of its users may have had any.
const HAD_USER = `
  SELECT 1 FROM user_samples WHERE issue = ?1 AND (?2 % step != 0 OR EXISTS (SELECT 1 FROM users WHERE sample = n AND hash = ?2))`;

const FORGET_USER = 'DELETE FROM users WHERE sample IN (SELECT n FROM user_samples WHERE issue = ?) AND hash = ?';

const HAS_EXPIRED = 'SELECT 1 FROM slices JOIN cells ON slice = n WHERE issue = ? AND kept < cells.count LIMIT 1';
const UNUSED_CHOICES = `
  DELETE FROM choices WHERE (kind, value) NOT IN (
    SELECT 'service', service FROM issues UNION SELECT 'environment', environment FROM slices
    UNION SELECT 'release', release FROM slices
  )`;

/** Has a step take some items, as many at a time as events are taken. Senders write in between, and can replace any. */
function* inSteps<Item>(run: Run, items: readonly Item[], step: (some: Item[]) => void): Work {
  for (let done = 0; done < items.length;) {
    done += yield* run.step((most) => {
      step(items.slice(done, done + eventsIn(most)));
      return eventsIn(most);
    });
  }
}

/** A span's status repeats its error's message, so a trace goes even if another error is part of it. */
function* deleteTraces(run: Run, traceIds: readonly string[]): Work {
  const sql = `DELETE FROM spans WHERE n IN (SELECT n FROM spans WHERE trace_id ${IN_LIST} LIMIT ?)`;
  for (const some of chunks(traceIds, 100)) yield* run.repeat((most) => run.db.run(sql, some, most).changes > 0);
}

function* eraseIssues(run: Run, ids: readonly string[]): Work<Erased> {
  const { db } = run;
  const page = `
    SELECT json_array(${exactly('time')}, id, trace_id) AS value FROM events
    WHERE issue = (SELECT n FROM issues WHERE id = ?) AND (time, id) > (?, ?) ORDER BY time, id LIMIT 500`;
  const existing = findIssues(db, ids);
  let events = 0;
  for (const id of existing) {
    const after = (time: number, eventId: string): [number, string, string | null][] =>
      db.tuples(page, id, time, eventId);
    for (let rows = after(-Infinity, ''); rows.length > 0; rows = after(rows.at(-1)![0], rows.at(-1)![1])) {
      events += rows.length;
      yield* deleteTraces(
        run,
        rows.flatMap(([, , traceId]) => traceId ?? []),
      );
      yield;
    }
  }
  yield* run.remove(existing);
  return { events, issues: existing.length };
}

/** Deletes events, and takes them out of every sum. */
function eraseEvents({ db, now }: Run, holders: Holder[]): Erased {
  const changes = new Changes(db);
  const erased = { events: 0, issues: 0 };
  for (const { id, isWhole } of holders) {
    const n = findEvent(db, id);
    if (!n) continue;
    changes.remove(deleteEvent(db, n), !isWhole);
    // So that a sender who repeats it does not bring it back.
    db.run('INSERT INTO tombstones VALUES (?, ?)', id, now);
    erased.events++;
  }
  changes.write();
  for (const { issue } of changes.issues) {
    if (db.number('SELECT count FROM issues WHERE n = ?', issue) > 0) continue;
    deleteIssue(db, issue);
    erased.issues++;
  }
  return erased;
}

/** Nothing says which tallied values an expired event had together, so all are counted anew from the events that stay. */
function* tallyAgain(run: Run, issue: number): Work {
  const { db } = run;
  const rows = yield* run.step(() => {
    deleteSpreads(db, issue);
    return db.list<number>('SELECT n AS value FROM events WHERE issue = ?', issue);
  });
  yield* inSteps(run, rows, (some) => {
    const left = db.list<number>(`SELECT n AS value FROM events WHERE n ${IN_LIST}`, some);
    writeSpreads(db, [{ issue, tallies: tallyFacets(left.map((n) => readBody(db, n).facets)) }]);
  });
}

/** Takes a value out of the sums of events that have expired. */
function* eraseFromSums(run: Run, { pair: [key, value], events }: Holders): Work {
  const { db } = run;
  const keys = new RegExp(keyPattern(key));
  const user = USER_KEYS.includes(key) ? userHash(value) : null;
  const holding = new Set(events.map(({ issueId }) => issueId));
  const issues = db.tuples<[number, string]>('SELECT json_array(n, id) AS value FROM issues');
  for (const [index, [issue, id]] of issues.entries()) {
    if (index % 100 === 0) yield;
    if (!db.row(HAS_EXPIRED, issue)) continue;
    const isTallied = db.list<string>(TALLIED, issue, searched(value)).some((each) => keys.test(each));
    if (!holding.has(id) && !isTallied && !db.row(HAD_USER, issue, user)) continue;
    yield* tallyAgain(run, issue);
    yield* run.step(() => db.run(FORGET_USER, issue, user));
  }
}

function* eraseValue(run: Run, holders: Holders): Work<Erased> {
  const erased = { events: 0, issues: 0 };
  // In this order, a second try still finds what the first has left.
  yield* eraseFromSums(run, holders);
  const traces = `SELECT json_quote(trace_id) AS value FROM events WHERE id ${IN_LIST} AND trace_id IS NOT NULL`;
  for (let done = 0; done < holders.events.length;) {
    const next = holders.events.slice(done, done + eventsIn(MOST_ROWS));
    yield* deleteTraces(
      run,
      run.db.list(
        traces,
        next.map(({ id }) => id),
      ),
    );
    const { taken, events, issues } = yield* run.step((most) => {
      const some = next.slice(0, eventsIn(most));
      return { taken: some.length, ...eraseEvents(run, some) };
    });
    done += taken;
    erased.events += events;
    erased.issues += issues;
  }
  yield* deleteTraces(run, holders.traces);
  return erased;
}

/** Answers `Store.erase`. */
export function* erase(run: Run, what: Erasure): Work<Erased> {
  yield* run.step(() => noteScrubDue(run.db));
  const erased = yield* 'issueIds' in what ? eraseIssues(run, what.issueIds) : eraseValue(run, what);
  yield* run.step(() => run.db.run(UNUSED_CHOICES));
  return erased;
}
