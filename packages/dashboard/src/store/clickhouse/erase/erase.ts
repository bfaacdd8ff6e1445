// Each deletion is a mutation, which rewrites the parts that hold the rows. The server keeps its text, so none names the value.
import type { Erased, Erasure } from '../../erasure.ts';
import { chunks } from '../../lists.ts';
import { pairTerm, searched } from '../../rules/terms.ts';
import { USER_KEYS, aliasesOf } from '../../rules/user-keys.ts';
import { userHash } from '../../rules/users.ts';
import type { Database, Upkeep } from '../database/database.ts';
import { readMarks } from '../database/marks.ts';
import { TOMBSTONE_RANK, escape } from '../database/values.ts';
import { findIssues } from '../read/issues.ts';
import { KEPT } from '../read/matching.ts';
import { reindex } from '../retention/reindex.ts';
import { MOST_IDS, markForRemoval, removeMarked } from '../retention/remove.ts';
import { markForRebuilding, rebuildMarked } from './rebuild.ts';

/** Stands for an id of any length, and is exact in JSON. */
const ID = 'intDiv(cityHash64(id), 4096)';
const LISTED = `${ID} IN {ids:Array(UInt64)}`;

// The occurrences that were only counted along with an event stay counted.
const KEEP_RESTS = `
  INSERT INTO occurrences (issue, hour, time, id, count, counted_only, service, release, environment)
  SELECT issue, hour, time, 'rest:' || toString(${ID}), counted_only, counted_only, service, release, environment
  FROM occurrences FINAL WHERE ${LISTED} AND counted_only > 0`;

const REMAINING = `
  SELECT issue FROM remains
  WHERE arrayExists(s -> has({keys:Array(String)}, s.2) AND arrayExists(v -> v.1 = {value:String}, s.4), spreads)`;

/** Whether the JSON of a span has the value in the attributes at a path. */
const hasAttribute = (path: string): string => `arrayExists(raw ->
  raw = {rawValue:String} AND raw != '' OR startsWith(raw, '"') AND JSONExtractString(raw) = {rawValue:String}
  OR has(JSONExtractArrayRaw(raw), '"' || {value:String} || '"'),
  arrayMap(name -> JSONExtractRaw(body, ${path}, name), {rawKeys:Array(String)}))`;
const SPANS = `spans WHERE ${hasAttribute(`'attributes'`)} OR ${hasAttribute(`'resource', 'attributes'`)}`;

// An event from before the third schema was never joined with its spans.
const SERVICE = `JSONExtractRaw(body, 'resource', 'service')`;
const MATCHING = `
  WITH holding AS (SELECT trace, ${SERVICE} AS service FROM ${SPANS})
  SELECT ${ID} AS short, max(is_shared) AS is_whole FROM (
    SELECT id, has(shared, {term:UInt64}) AS is_shared FROM events WHERE has(terms, {term:UInt64})
    UNION ALL SELECT id, 0 FROM occurrences WHERE arrayExists(t -> has({keys:Array(String)}, t.2) AND t.3 = {value:String}, tallies)
    UNION ALL SELECT id, 0 FROM events FINAL WHERE trace IN (SELECT trace FROM holding)
      AND NOT JSONHas(body, 'spanAttributes') AND (trace, ${SERVICE}) IN (SELECT trace, service FROM holding)
  ) GROUP BY short`;

const BURY = `
  INSERT INTO records (key, issue, time, id, rank)
  SELECT DISTINCT key, issue, time, id, ${TOMBSTONE_RANK} FROM records WHERE ${LISTED}`;

/** A span's status repeats its error's message, so a trace goes even if another error is part of it. */
async function deleteTraces(db: Upkeep, rows: string, params: Record<string, unknown>): Promise<void> {
  const found = await db.rows<{ trace: string }>(`SELECT DISTINCT trace FROM ${rows}`, params);
  const all = found.flatMap(({ trace }) => trace || []);
  for (const traces of chunks(all, 3000))
    await db.alter('spans', 'DELETE WHERE trace IN {traces:Array(String)}', { traces });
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
  await deleteTraces(db, 'events WHERE issue IN {ids:Array(String)}', { ids });
  await markForRemoval(db, ids, (await readMarks(db)).clock);
  await removeMarked(db);
  return { events, issues: ids.length };
}

async function eraseValue(db: Database, rawKey: string, rawValue: string): Promise<Erased> {
  const { upkeep } = db;
  const rawKeys = aliasesOf(rawKey);
  const [value, ...keys] = [rawValue, ...rawKeys].map((text) => escape(searched(text)));
  const params = { keys, value, rawKeys, rawValue, term: pairTerm(rawKey, rawValue) };
  await reindex(upkeep, Infinity);
  await markForRebuilding(upkeep, REMAINING, params);

  let events = 0;
  for (const found of chunks(await upkeep.rows<{ short: number; is_whole: number }>(MATCHING, params), MOST_IDS)) {
    const ids = found.map(({ short }) => short);
    events += await countEvents(upkeep, LISTED, { ids });
    await markForRebuilding(upkeep, `SELECT issue FROM occurrences WHERE ${LISTED}`, { ids });
    await upkeep.run(KEEP_RESTS, { ids: found.flatMap(({ short, is_whole }) => (is_whole ? [] : short)) });
    await deleteTraces(upkeep, `events WHERE ${LISTED}`, { ids });
    await upkeep.run(BURY, { ids });
    // The events go last, since it is by them that a second try finds the rest.
    for (const table of ['occurrences', 'events']) await upkeep.alter(table, `DELETE WHERE ${LISTED}`, { ids });
  }
  await deleteTraces(upkeep, SPANS, params);
  if (USER_KEYS.includes(rawKey)) {
    const user = { hash: userHash(rawValue) };
    await markForRebuilding(upkeep, 'SELECT issue FROM occurrences WHERE user_hash = {hash:UInt64}', user);
    await upkeep.alter('occurrences', 'UPDATE user_hash = 0 WHERE user_hash = {hash:UInt64}', user);
  }
  return { events, issues: await rebuildMarked(db) };
}

/** Answers `Store.erase`. */
export async function erase(db: Database, what: Erasure): Promise<Erased> {
  return 'issueIds' in what
    ? eraseIssues(db.upkeep, await findIssues(db, what.issueIds))
    : eraseValue(db, what.key, what.value);
}
