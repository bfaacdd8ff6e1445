import { chunks } from '../../lists.ts';
import type { StoredEvent } from '../../records.ts';
import type { Target } from '../../transfer.ts';
import { digest } from '../../rules/terms.ts';
import { endSession, keepIngestKey } from '../access.ts';
import { markAlerted } from '../alerts.ts';
import type { Database, DatabaseOptions } from '../database/database.ts';
import { openDatabase } from '../database/open.ts';
import { escape, micros } from '../database/values.ts';
import { insertKeys, putMerges } from '../grouping.ts';
import { putMap } from '../maps.ts';
import { rollUp } from '../retention/roll-up.ts';
import { insertSpans } from '../spans.ts';
import { write, writeOccurrences } from '../write/append.ts';
import { hourOf } from '../write/rows.ts';
import { toStateRow } from '../write/state.ts';
import { countIssues, countSpans } from './counts.ts';
import { toExpiredRows } from './expired.ts';

const RANKS = 'SELECT id, max(rank) AS best FROM records WHERE key IN {keys:Array(UInt64)} GROUP BY id';

const MAP_KEYS = 'SELECT DISTINCT key FROM maps WHERE key IN {keys:Array(String)} AND received >= {time:Int64}';

async function putEvents(db: Database, events: readonly StoredEvent[]): Promise<number> {
  // An append writes `records` after an event's other rows, so what is there is complete.
  const ranks = new Map<string, number>();
  for (const some of chunks(events, 4000)) {
    const rows = await db.rows<{ id: string; best: number }>(RANKS, { keys: some.map(({ id }) => digest(id)) });
    for (const { id, best } of rows) ranks.set(id, best);
  }
  const missing = events.filter(({ id, rank }) => (ranks.get(escape(id)) ?? -Infinity) < rank);
  await write(db, { events: missing, spans: [] });
  return events.length - missing.length;
}

/** Opens the database that `url` names, for copying another store into it. */
export async function openTarget(url: string, options: DatabaseOptions): Promise<Target> {
  const db = await openDatabase(url, options);
  return {
    putAnnounced: (keys) => markAlerted(db, keys),
    // States and maps keep their own time as their version, so that what was chosen or uploaded here since then wins.
    putStates: (states) =>
      db.insert(
        'states',
        states.map((each) => ({ ...toStateRow(each), version: micros(each.at) })),
      ),
    putNotes: (notes) =>
      db.insert(
        'notes',
        notes.map(({ id, note }) => ({ issue: escape(id), note: escape(note), version: 0 })),
      ),
    putKeys: (keys) => insertKeys(db, keys),
    putMerges: (merges) => putMerges(db, merges, 0),
    putMap: (map) => putMap(db, map, micros(map.time)),
    putEvents: (events) => putEvents(db, events),
    async putExpired(expired) {
      await writeOccurrences(db, expired.flatMap(toExpiredRows));
      // Of very many users the source has only a sample.
      await db.insert(
        'users',
        expired.map(({ issue }) => ({ issue: escape(issue.id), at_least: issue.users })),
      );
    },
    // A span that waited for an error would miss one that was copied hours before.
    putSpans(spans) {
      const stages = new Map(spans.map(({ span, hasError }) => [span, Number(hasError)]));
      return insertSpans(db, [...stages.keys()], (span) => stages.get(span)!);
    },
    keepIngestKey: (key) => keepIngestKey(db, key),
    endSession: (id, until) => endSession(db, id, until),
    settle: () => rollUp(db.upkeep, hourOf(micros(Date.now()))),
    countIssues: (issues) => countIssues(db, issues),
    countSpans: (spans) => countSpans(db, spans),
    hasMap: async ({ keys, time }) =>
      (await db.rows(MAP_KEYS, { keys: keys.map(escape), time: micros(time) })).length === keys.length,
    close: () => db.close(),
  };
}
