import { chunks } from '../../lists.ts';
import { fullest } from '../../rules/replacing.ts';
import type { Store } from '../../store.ts';
import { markAlerted } from '../alerts.ts';
import type { Database } from '../database/database.ts';
import { insertKeys } from '../grouping.ts';
import { insertSpans } from '../spans.ts';
import { addUsersOf } from '../users.ts';
import { inherit } from './inherit.ts';
import { findOutranked } from './outranked.ts';
import { hourOf, toEventRow, toOccurrence, toRecordRow, type Occurrence } from './rows.ts';

/** Marks the summaries of these rows' hours as out of date. It must follow the rows, or a summary could miss them. */
function touch(db: Database, rows: readonly Occurrence[]): Promise<void> {
  // The engine folds the rows of one hour as it inserts them.
  return db.insert(
    'touches',
    rows.map(({ issue, hour, time }) => ({ issue, hour, changes: 1, newest: time })),
  );
}

const ADD_USERS = addUsersOf(`(
  SELECT user.1 AS issue, {environments:Array(String)}[user.2] AS environment, user.3 AS user_hash
  FROM (SELECT arrayJoin(arrayZip({issues:Array(String)}, {places:Array(UInt32)}, {hashes:Array(UInt64)})) AS user)
)`);

async function addUsers(db: Database, all: readonly Occurrence[]): Promise<void> {
  const named = all.filter((row) => row.user_hash);
  // By their place in a short list, since a parameter's size is limited and an environment's name can be long.
  for (const environments of chunks([...new Set(named.map(({ environment = '' }) => environment))], 50)) {
    const placeOf = ({ environment = '' }: Occurrence): number => environments.indexOf(environment) + 1;
    for (const rows of chunks(named.filter(placeOf), 4000)) {
      const [issues, hashes] = [rows.map(({ issue }) => issue), rows.map((row) => row.user_hash)];
      await db.run(ADD_USERS, { environments, issues, places: rows.map(placeOf), hashes });
    }
  }
}

/** Counts occurrences. Writing one again changes nothing. */
export async function writeOccurrences(db: Database, rows: readonly Occurrence[]): Promise<void> {
  await Promise.all([db.insert('occurrences', rows), addUsers(db, rows)]);
  await touch(db, rows);
}

/**
 * Stores a batch as it is. It writes first and looks for rivals afterwards, so of two processes that hold records of one
 * event, at least one sees both. Every step can be repeated, so a retry finishes what a failure left half done.
 */
export async function write(db: Database, batch: Parameters<Store['append']>[0]): Promise<void> {
  const events = fullest(batch.events);
  const occurrences = events.map(toOccurrence);
  // First, or another process could announce the issue, or begin a second one for its bug.
  const split = new Set(events.flatMap(({ splitFrom, issueId }) => (splitFrom ? `new:${issueId}` : [])));
  await Promise.all([markAlerted(db, [...split]), insertKeys(db, batch.keys ?? [])]);
  await Promise.all([
    insertSpans(db, batch.spans),
    db.insert('events', events.map(toEventRow)),
    writeOccurrences(db, occurrences),
  ]);
  // Only now, so that no record is retracted in favour of one that was never stored.
  const records = events.map(toRecordRow);
  await db.insert('records', records);

  const outranked = await findOutranked(
    db,
    records.map(({ key }) => key),
  );
  await Promise.all([
    db.insert(
      'events',
      outranked.map(({ record, trace, lasting }) => ({ ...record, trace, lasting, stage: 2 })),
    ),
    writeOccurrences(
      db,
      outranked.map(({ record }) => ({ ...record, hour: hourOf(record.time), retracted: 1 })),
    ),
  ]);
  await inherit(db, outranked, occurrences);
}
