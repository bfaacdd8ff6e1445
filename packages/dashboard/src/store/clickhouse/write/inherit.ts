import { chunks } from '../../lists.ts';
import { inheritance } from '../../rules/replacing.ts';
import type { Database } from '../database/database.ts';
import { summaries } from '../read/summaries.ts';
import type { Outranked } from './outranked.ts';
import type { Occurrence } from './rows.ts';

const MOVES = `(
  SELECT arrayJoin(arrayZip({issues:Array(String)}, {heirs:Array(String)})) AS move, move.1 AS origin, move.2 AS heir
) AS moves`;

const STATES = `
  INSERT INTO states (issue, chosen, chosen_at, condition, known_releases, version)
  SELECT heir, chosen, chosen_at, condition, known_releases, 0 FROM ${MOVES}
  JOIN (SELECT * FROM states FINAL WHERE issue IN {issues:Array(String)}) AS old ON origin = old.issue
  WHERE heir NOT IN (SELECT issue FROM states WHERE issue IN {heirs:Array(String)})`;

const NOTES = `
  INSERT INTO notes (issue, note, version) SELECT heir, note, 0 FROM ${MOVES}
  JOIN (SELECT * FROM notes FINAL WHERE issue IN {issues:Array(String)}) AS old ON origin = old.issue`;

const ANNOUNCEMENTS = `
  INSERT INTO alerted SELECT 'new:' || heir FROM ${MOVES} WHERE 'new:' || origin IN (SELECT key FROM alerted)`;

const TOTALS = `
  SELECT issue, sum(total) AS n FROM (${summaries('issue IN {issues:Array(String)}', ['total'])}) GROUP BY issue`;

function paramsOf(moves: readonly Outranked[]): { issues: string[]; heirs: string[] } {
  return { issues: moves.map(({ record }) => record.issue), heirs: moves.map(({ heir }) => heir) };
}

/** Hands on an issue's state, note and announcement to the issues that its events moved to, when `batch` was appended. */
export async function inherit(
  db: Database,
  outranked: readonly Outranked[],
  batch: readonly Occurrence[],
): Promise<void> {
  const moved = outranked.filter(({ record, heir }) => record.issue !== heir);
  const distinct = new Map(moved.map((move) => [JSON.stringify([move.record.issue, move.heir, move.unmapped]), move]));
  for (const moves of chunks([...distinct.values()])) {
    const rows = await db.rows<{ issue: string; n: number }>(TOTALS, { issues: Object.values(paramsOf(moves)).flat() });
    const earlier = new Map(rows.map(({ issue, n }) => [issue, n]));
    for (const { issue, count = 0 } of batch) earlier.set(issue, (earlier.get(issue) ?? 0) - count);
    const living = new Set(rows.map(({ issue }) => issue));
    const inherited = ({ record, heir, unmapped }: Outranked): ReturnType<typeof inheritance> =>
      inheritance({
        wasUnmapped: unmapped > 0,
        isEmptied: !living.has(record.issue),
        isHeirNew: (earlier.get(heir) ?? 0) <= 0,
      });
    const successors = moves.filter((move) => inherited(move).announcement);
    const heirs = moves.filter((move) => inherited(move).state);
    if (successors.length > 0) await db.run(ANNOUNCEMENTS, paramsOf(successors));
    if (heirs.length > 0) await Promise.all([STATES, NOTES].map((sql) => db.run(sql, paramsOf(heirs))));
  }
}
