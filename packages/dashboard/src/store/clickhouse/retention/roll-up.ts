import { chunks } from '../../lists.ts';
import type { Upkeep } from '../database/database.ts';
import { staleHours, summarize, type Column } from '../read/summaries.ts';

const COLUMNS: Column[] = ['total', 'counted_only', 'first', 'last', 'latest', 'slices', 'spreads'];
const CELLS = 'arrayZip({issues:Array(String)}, {hours:Array(Int32)})';

const ROLL_UP = `
  INSERT INTO hours (issue, hour, ${COLUMNS.join(', ')}, version)
  SELECT *, {versions:Array(UInt64)}[indexOf(${CELLS}, (CAST(issue AS String), hour))]
  FROM (${summarize(`(issue, hour) IN (SELECT cell.1, cell.2 FROM (SELECT arrayJoin(${CELLS}) AS cell))`, COLUMNS)})`;

/**
 * Stores the summaries of the hours before `hour` that have changed. The changes are counted before the occurrences are
 * read, so one that comes in between leaves the summary stale rather than wrong.
 */
export async function rollUp(db: Upkeep, hour: number): Promise<void> {
  const sql = `${staleHours('hour < {before:Int32}', 'sum(changes) AS due')} ORDER BY issue, hour LIMIT 200000`;
  const stale = await db.rows<{ issue: string; hour: number; due: number }>(sql, { before: hour });
  for (const cells of chunks(stale, 2000)) {
    await db.run(ROLL_UP, {
      issues: cells.map(({ issue }) => issue),
      hours: cells.map(({ hour }) => hour),
      versions: cells.map(({ due }) => due),
    });
  }
}
