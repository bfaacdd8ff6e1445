// Each deletion is a mutation, which rewrites the parts that hold the rows. The server keeps its text, so none names the value.
import { hash } from 'node:crypto';
import type { Erased, Erasure, Holder, Holders } from '../../erasure.ts';
import { chunks } from '../../lists.ts';
import { USER_KEYS } from '../../rules/user-keys.ts';
import { userHash } from '../../rules/users.ts';
import type { Database, Upkeep } from '../database/database.ts';
import { readMarks } from '../database/marks.ts';
import { TOMBSTONE_RANK, escape } from '../database/values.ts';
import { findIssues } from '../read/issues.ts';
import { KEPT } from '../read/matching.ts';
import { MOST_IDS, markForRemoval, removeMarked } from '../retention/remove.ts';
import { removeLoneResources } from '../spans.ts';
import { isPair, pairParams } from './holders.ts';
import { markForRebuilding, rebuildMarked } from './rebuild.ts';

/** Stands for an id of any length, which may hold the value. It is exact in JSON. */
const ID = 'reinterpretAsUInt64(substring(SHA256(id), 1, 6))';
const shorten = ({ id }: Holder): number => hash('sha256', escape(id), 'buffer').readUIntLE(0, 6);
const LISTED = `${ID} IN {ids:Array(UInt64)}`;

// The occurrences that were only counted along with an event stay counted.
const KEEP_RESTS = `
  INSERT INTO occurrences (issue, hour, time, id, count, counted_only, service, release, environment)
  SELECT issue, hour, time, 'rest:' || toString(${ID}), counted_only, counted_only, service, release, environment
  FROM occurrences FINAL WHERE ${LISTED} AND counted_only > 0`;

const REMAINING = `SELECT issue FROM remains WHERE arrayExists(s -> arrayExists(v -> ${isPair('s.2', 'v.1')}, s.4), spreads)`;

const BURY = `
  INSERT INTO records (key, issue, time, id, rank)
  SELECT DISTINCT key, issue, time, id, ${TOMBSTONE_RANK} FROM records WHERE ${LISTED}`;

async function deleteTraces(db: Upkeep, all: readonly string[]): Promise<void> {
  for (const traces of chunks(all, 3000))
    await db.alter('spans', 'DELETE WHERE trace IN {traces:Array(String)}', { traces });
}

/** A span's status repeats its error's message, so a trace goes even if another error is part of it. */
async function deleteTracesOfEvents(db: Upkeep, where: string, params: Record<string, unknown>): Promise<void> {
  const found = await db.rows<{ trace: string }>(
    `SELECT DISTINCT trace FROM events WHERE ${where} AND trace != ''`,
    params,
  );
  await deleteTraces(
    db,
    found.map(({ trace }) => trace),
  );
}

async function countEvents(db: Upkeep, where: string, params: Record<string, unknown>): Promise<number> {
  const [row] = await db.rows<{ n: number }>(
    `SELECT uniqExact(id) AS n FROM events FINAL WHERE ${where} AND ${KEPT}`,
    params,
  );
  return row!.n;
}

async function eraseIssues(db: Upkeep, issueIds: readonly string[]): Promise<Erased> {
  const ids = issueIds.map(escape);
  const events = await countEvents(db, 'issue IN {ids:Array(String)}', { ids });
  await deleteTracesOfEvents(db, 'issue IN {ids:Array(String)}', { ids });
  await markForRemoval(db, ids, (await readMarks(db)).clock);
  await removeMarked(db);
  // They can hold notes.
  await db.alter('merges', 'DELETE WHERE issue IN {ids:Array(String)}', { ids });
  return { events, issues: ids.length };
}

async function eraseValue(db: Database, { pair, events: holders, traces }: Holders): Promise<Erased> {
  const { upkeep } = db;
  await markForRebuilding(upkeep, REMAINING, pairParams(pair));

  let events = 0;
  for (const found of chunks(holders, MOST_IDS)) {
    const ids = found.map(shorten);
    events += await countEvents(upkeep, LISTED, { ids });
    await markForRebuilding(upkeep, `SELECT issue FROM occurrences WHERE ${LISTED}`, { ids });
    await upkeep.run(KEEP_RESTS, { ids: found.filter(({ isWhole }) => !isWhole).map(shorten) });
    await deleteTracesOfEvents(upkeep, LISTED, { ids });
    await upkeep.run(BURY, { ids });
    // The events go last, since it is by them that a second try finds the rest.
    for (const table of ['occurrences', 'events']) await upkeep.alter(table, `DELETE WHERE ${LISTED}`, { ids });
  }
  await deleteTraces(upkeep, traces.map(escape));

  const [key, value] = pair;
  if (USER_KEYS.includes(key)) {
    const user = { hash: userHash(value) };
    await markForRebuilding(upkeep, 'SELECT issue FROM occurrences WHERE user_hash = {hash:UInt64}', user);
    await upkeep.alter('occurrences', 'UPDATE user_hash = 0 WHERE user_hash = {hash:UInt64}', user);
  }
  return { events, issues: await rebuildMarked(db) };
}

/** Answers `Store.erase`. */
export async function erase(db: Database, what: Erasure): Promise<Erased> {
  const erased = await ('issueIds' in what
    ? eraseIssues(db.upkeep, await findIssues(db, what.issueIds))
    : eraseValue(db, what));
  await removeLoneResources(db.upkeep, (await readMarks(db.upkeep)).clock);
  return erased;
}
