import { LIMITS } from '../../limits.ts';
import type { Usage } from '../../rules/room.ts';
import type { Upkeep } from '../database/database.ts';
import { localName } from '../database/ddl.ts';
import { KEPT } from '../read/events.ts';
import { selectIssues, type IssueRow } from '../read/issues.ts';

/** The rows that count towards the size. Waiting spans are left out: deleting events would not make them fewer. */
const COUNTED = {
  events: 'true',
  spans: 'stage > 0',
  records: 'true',
  occurrences: 'true',
  hours: 'true',
  touches: 'true',
  remains: 'true',
};

/** The bytes on disk of each table, over all shards and for one replica of each. */
export type Sizes = Record<keyof typeof COUNTED, number>;

// Unlike `system.parts`, this needs no grant. It knows one node's part of a table, whose rows stand for all.
const ROW_BYTES = `
  SELECT name, total_bytes / greatest(total_rows, 1) AS bytes FROM system.tables WHERE database = {database:String}`;
const ROWS = Object.entries(COUNTED)
  .map(([table, where]) => `SELECT '${table}' AS name, count() AS n FROM ${table} WHERE ${where}`)
  .join(' UNION ALL ');

/** Reads what the tables take. */
export async function readSizes(db: Upkeep): Promise<Sizes> {
  const tables = await db.rows<{ name: string; bytes: number | null }>(ROW_BYTES, { database: db.name });
  const bytesOf = (table: string): number =>
    tables.find(({ name }) => name === localName(table, db.cluster))?.bytes ?? 0;
  const rows = await db.rows<{ name: string; n: number }>(ROWS);
  return Object.fromEntries(rows.map(({ name, n }) => [name, n * bytesOf(name)])) as Sizes;
}

const ISSUES = `
  SELECT issue, count, last_seen, state, texts.1 AS service, kept, text FROM (${selectIssues('true')}) AS listed
  LEFT JOIN (SELECT issue, count() AS kept, sum(size) AS text FROM events FINAL WHERE ${KEPT} GROUP BY issue) AS held USING (issue)`;
type Row = Pick<IssueRow, 'issue' | 'count' | 'last_seen' | 'state'> & { service: string; kept: number; text: number };

/**
 * Estimates what each issue takes, under its stored id. `counting` is what the issues' further occurrences take, whose
 * rows keep counts exact and go only with their issue.
 */
export async function measureUsage(db: Upkeep, sizes: Sizes): Promise<{ usage: Usage[]; counting: number }> {
  const rows = await db.rows<Row>(ISSUES);
  const [all] = await db.rows<{ text: number }>('SELECT sum(size) AS text FROM events');
  const [counted] = await db.rows<{ n: number }>('SELECT count() AS n FROM occurrences');
  const textBytes = (sizes.events + sizes.spans) / Math.max(1, all!.text);
  const issueBytes = (sizes.hours + sizes.touches + sizes.remains) / rows.length;
  const occurrenceBytes = (sizes.occurrences + sizes.records) / Math.max(1, counted!.n);
  const own = ({ count }: Row): number => Math.min(count, LIMITS.samples);
  const usage = rows.map((row) => ({
    id: row.issue,
    service: row.service,
    count: row.count,
    lastSeen: row.last_seen / 1000,
    isChosen: row.state !== 'open',
    bytes: issueBytes + own(row) * occurrenceBytes,
    events: row.kept,
    eventBytes: (row.text * textBytes) / Math.max(1, row.kept),
  }));
  return {
    usage,
    counting:
      Math.max(
        0,
        rows.reduce((left, row) => left - own(row), counted!.n),
      ) * occurrenceBytes,
  };
}
