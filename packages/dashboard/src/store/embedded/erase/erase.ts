import type { Erased, Erasure } from '../../erasure.ts';
import { hasValue, pairTerm, searched, type Term } from '../../rules/terms.ts';
import { tallyFacets } from '../../rules/spreads.ts';
import { USER_KEYS, aliasesOf } from '../../rules/user-keys.ts';
import { userHash } from '../../rules/users.ts';
import type { Connection } from '../database/connection.ts';
import { deleteEvent, readBody } from '../events.ts';
import { matching } from '../read/matching.ts';
import type { Run, Work } from '../retention/run.ts';
import { readSpan } from '../traces.ts';
import { packTerms } from '../write/cells.ts';
import { Changes } from '../write/change.ts';
import { deleteIssue, deleteSpreads } from '../write/issue.ts';
import { writeSpreads } from '../write/spread.ts';
import { noteRewriteDue } from './rewrite.ts';

const IN_LIST = 'IN (SELECT atom FROM json_each(?))';
// An issue that keeps only a sample of its users may have had any.
const AFFECTED = `
  SELECT issue AS value FROM events WHERE n IN (SELECT atom FROM json_each(?1))
  UNION SELECT issue FROM spreads JOIN tallies ON spread = n 
  WHERE key IN (SELECT atom FROM json_each(?2)) AND tallies.value = ?3
  UNION SELECT issue FROM user_samples WHERE ?4 % step != 0 OR EXISTS (SELECT 1 FROM users WHERE sample = n AND hash = ?4)`;
const HAS_EXPIRED = 'SELECT 1 FROM slices JOIN cells ON slice = n WHERE issue = ? AND kept < cells.count LIMIT 1';
const UNUSED_CHOICES = `
  DELETE FROM choices WHERE (kind, value) NOT IN (
    SELECT 'service', service FROM issues UNION SELECT 'environment', environment FROM slices
    UNION SELECT 'release', release FROM slices
  )`;

/** Has a step take some rows, as many at a time as the disk allows. */
function* inSteps(run: Run, rows: readonly number[], step: (some: number[]) => void): Work {
  for (let done = 0; done < rows.length;) {
    done += yield* run.step((most) => {
      step(rows.slice(done, done + most));
      return most;
    });
  }
}

/** A span's status repeats its error's message, so a trace goes even if another error is part of it. */
function deleteTraces(db: Connection, events: number[]): void {
  db.run(`DELETE FROM spans WHERE trace_id IN (SELECT trace_id FROM events WHERE n ${IN_LIST})`, events);
}

function* eraseIssues(run: Run, ids: readonly string[]): Work<number> {
  const { db } = run;
  const events = db.list<number>(
    `SELECT n AS value FROM events WHERE issue IN (SELECT n FROM issues WHERE id ${IN_LIST})`,
    ids,
  );
  yield* inSteps(run, events, (some) => deleteTraces(db, some));
  yield* run.remove(ids);
  return events.length;
}

/** Deletes events that have a term, and takes them out of every sum. */
function eraseEvents({ db, now }: Run, events: number[], term: Buffer): void {
  const changes = new Changes(db);
  deleteTraces(db, events);
  for (const n of events) {
    const deleted = deleteEvent(db, n);
    const { terms, shared } = deleted.entry;
    changes.remove(deleted, !terms.subarray(0, shared).includes(term));
    // So that a sender who repeats it does not bring it back.
    db.run('INSERT INTO tombstones VALUES (?, ?)', deleted.event.id, now);
  }
  changes.write();
  for (const { issue } of changes.issues) {
    if (db.number('SELECT count FROM issues WHERE n = ?', issue) <= 0) deleteIssue(db, issue);
  }
}

/** Nothing says which tallied values an expired event had together, so all are counted anew from the events that stay. */
function* tallyAgain(run: Run, issue: number): Work {
  const { db } = run;
  yield* run.step(() => deleteSpreads(db, issue));
  yield* inSteps(run, db.list('SELECT n AS value FROM events WHERE issue = ?', issue), (some) =>
    writeSpreads(db, [{ issue, tallies: tallyFacets(some.map((n) => readBody(db, n).facets)) }]),
  );
}

/** The services of each trace whose spans have a value. Spans are not indexed by their attributes. */
function* findTraces({ db }: Run, key: string, value: string): Work<Map<string, Set<string>>> {
  const traces = new Map<string, Set<string>>();
  const after = (n: number): number[] => db.list('SELECT n AS value FROM spans WHERE n > ? ORDER BY n LIMIT 500', n);
  for (let rows = after(0); rows.length > 0; rows = after(rows.at(-1)!)) {
    for (const { traceId, attributes, resource } of rows.map((n) => readSpan(db, n))) {
      if (!hasValue(attributes, key, value) && !hasValue(resource.attributes, key, value)) continue;
      traces.set(traceId, (traces.get(traceId) ?? new Set<string>()).add(resource.service));
    }
    yield;
  }
  return traces;
}

/** The events that have a term, and those from before the third schema, which were never joined with their spans. */
function findEvents(db: Connection, term: Term, traces: Map<string, Set<string>>): number[] {
  const { candidates, within, hasTerms, values } = matching({ terms: [term] });
  const sql = `${candidates} SELECT n AS value FROM candidates CROSS JOIN events ON ${within('candidates')} AND ${hasTerms}`;
  const having = new Set(db.list<number>(sql, ...values));
  const isUnjoined = (n: number): boolean => {
    const { spanAttributes, traceId, resource } = readBody(db, n);
    return !spanAttributes && traces.get(traceId!)!.has(resource.service);
  };
  const inTraces = db.list<number>(`SELECT n AS value FROM events WHERE trace_id ${IN_LIST}`, [...traces.keys()]);
  return [...having, ...inTraces.filter((n) => !having.has(n) && isUnjoined(n))];
}

function* eraseValue(run: Run, key: string, value: string): Work<number> {
  const { db } = run;
  const term = pairTerm(key, value);
  const user = USER_KEYS.includes(key) ? userHash(value) : null;
  const traces = yield* findTraces(run, key, value);
  const events = findEvents(db, term, traces);
  const affected = db.list<number>(AFFECTED, events, aliasesOf(key).map(searched), searched(value), user);

  // In this order, a second try still finds what the first has left.
  for (const issue of affected) if (db.row(HAS_EXPIRED, issue)) yield* tallyAgain(run, issue);
  yield* inSteps(run, events, (some) => eraseEvents(run, some, packTerms([term])));
  const spans = db.list<number>(`SELECT n AS value FROM spans WHERE trace_id ${IN_LIST}`, [...traces.keys()]);
  yield* inSteps(run, spans, (some) => db.run(`DELETE FROM spans WHERE n ${IN_LIST}`, some));
  yield* run.step(() => db.run('DELETE FROM users WHERE sample IN (SELECT n FROM user_samples) AND hash = ?', user));
  return events.length;
}

/** Deletes the rows for `Store.erase`. Nothing else may write meanwhile. */
export function* erase(run: Run, what: Erasure): Work<Erased> {
  const countIssues = (): number => run.db.number('SELECT count(*) FROM issues');
  const before = countIssues();
  yield* run.step(() => noteRewriteDue(run.db));
  const events = yield* 'issueIds' in what ? eraseIssues(run, what.issueIds) : eraseValue(run, what.key, what.value);
  yield* run.step(() => run.db.run(UNUSED_CHOICES));
  return { events, issues: before - countIssues() };
}
