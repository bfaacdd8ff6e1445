// ClickHouse logs its statements, so none holds the value. It picks rows by digests, and those are checked here.
import { hash } from 'node:crypto';
import type { JsonObject } from '@tracefault/core';
import type { Holders } from '../../erasure.ts';
import { askInChunks, chunks } from '../../lists.ts';
import type { SpanKey, StoredEvent } from '../../records.ts';
import { HolderSearch } from '../../rules/holders.ts';
import { keyPattern, searched, toPattern, type Pair } from '../../rules/pairs.ts';
import { aliasesOf } from '../../rules/user-keys.ts';
import type { Database, Params, Upkeep } from '../database/database.ts';
import { escape, unescape } from '../database/values.ts';
import { UNINDEXED, UNINDEXED_PARAMS } from '../retention/reindex.ts';
import { findSpans } from '../spans.ts';

const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
/** What `splitByNonAlpha` splits at: white space, and the punctuation of ASCII. */
const NOT_A_WORD = /[ -/:-@[-`{-~]/;

/** Passes the rows whose JSON has the value's first word in a value of the key, at any depth. */
const MAY_HOLD = `arrayExists(
  found -> {word:String} = '' OR arrayExists(word -> startsWith(hex(SHA256(word)), {word:String}), splitByNonAlpha(found)),
  extractAll(body, {values:String}))`;

/** Whether a tallied key and its value are the pair. */
export const isPair = (key: string, value: string): string =>
  `(match(${key}, {keys:String}) AND hex(SHA256(${value})) = {digest:String})`;

const digestOf = (text: string): string => hash('sha256', text).toUpperCase();

/** The parameters of `isPair`. */
export const pairParams = ([key, value]: Pair): Params => ({
  keys: keyPattern(escape(key)),
  digest: digestOf(escape(searched(value))),
});

function mayHoldParams([key, value]: Pair): Params {
  const names = aliasesOf(key).map((each) => toPattern(escape(each.split('.').at(-1)!)));
  const words = escape(searched(value)).split(NOT_A_WORD);
  // The last word of a long value may go on past the cut.
  const word = (searched(value) === value ? words : words.slice(0, -3)).find(Boolean);
  return {
    values: String.raw`(?:${names.join('|')})":(${STRING}|\[(?:${STRING}|[^\]"])*\]|[^,}]*)`,
    word: word ? digestOf(word).slice(0, 8) : '',
  };
}

const RESOURCES = `SELECT key, body FROM resources FINAL WHERE ${MAY_HOLD}`;
const OF_RESOURCES = `
  SELECT DISTINCT trace, JSONExtractRaw(body, 'resource', 'service') AS service FROM spans WHERE resource IN {keys:Array(UInt64)}`;

async function checkSpans(db: Upkeep, search: HolderSearch, params: Params): Promise<void> {
  const resources = await db.rows<{ key: number; body: string }>(RESOURCES, params);
  const holding = resources.flatMap(({ key, body }) => (search.has(JSON.parse(body) as JsonObject) ? key : []));
  type Sent = { trace: string; service: string };
  for (const { trace, service } of await askInChunks(holding, (keys) => db.rows<Sent>(OF_RESOURCES, { keys }))) {
    search.addTrace(unescape(trace), JSON.parse(service || '""') as string);
  }

  const rows = await db.rows<{ trace: string; id: string }>(
    `SELECT DISTINCT trace, id FROM spans WHERE ${MAY_HOLD}`,
    params,
  );
  const keys = rows.map(({ trace, id }): SpanKey => ({ traceId: unescape(trace), spanId: unescape(id) }));
  for (const some of chunks(keys, 200)) for (const span of await findSpans(db, some)) search.checkSpan(span);
}

const CANDIDATES = `
  SELECT DISTINCT issue, time FROM events WHERE stage < 2 AND (has(terms, {term:UInt64}) OR ${UNINDEXED} OR ${MAY_HOLD})`;
const IN_TRACES = 'SELECT DISTINCT issue, time FROM events WHERE stage < 2 AND trace IN {traces:Array(String)}';
const BODIES = `
  SELECT body FROM events WHERE stage < 2
  AND (issue, time) IN (SELECT e.1, e.2 FROM (SELECT arrayJoin(arrayZip({issues:Array(String)}, {times:Array(Int64)})) AS e))`;

/** An event that has expired can still be tallied. */
const TALLIED = `SELECT DISTINCT issue, id FROM occurrences WHERE arrayExists(t -> ${isPair('t.2', 't.3')}, tallies)`;

/** Answers `Store.findHolders`. */
export async function findHolders({ upkeep: db }: Database, pair: Pair): Promise<Holders> {
  const search = new HolderSearch(pair);
  const params = { ...mayHoldParams(pair), ...UNINDEXED_PARAMS, term: search.term };
  await checkSpans(db, search, params);
  for (const row of await db.rows<{ issue: string; id: string }>(TALLIED, pairParams(pair))) {
    search.events.set(unescape(row.id), { id: unescape(row.id), issueId: unescape(row.issue), isWhole: false });
  }

  type Row = { issue: string; time: number };
  const traces = [...search.traces.keys()];
  const inTraces = await askInChunks(traces.map(escape), (traces) => db.rows<Row>(IN_TRACES, { traces }), 3000);
  for (const rows of chunks([...(await db.rows<Row>(CANDIDATES, params)), ...inTraces], 200)) {
    const place = { issues: rows.map(({ issue }) => issue), times: rows.map(({ time }) => time) };
    for (const { body } of await db.rows<{ body: string }>(BODIES, place))
      search.checkEvent(JSON.parse(body) as StoredEvent);
  }
  return { pair, events: [...search.events.values()], traces };
}
