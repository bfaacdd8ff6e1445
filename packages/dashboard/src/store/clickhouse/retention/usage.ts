import type { Usage } from '../../rules/room.ts';
import { localName } from '../../../upgrade/clickhouse/ddl.ts';
import type { Upkeep } from '../database/database.ts';
import { KEPT } from '../read/matching.ts';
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
  issue_keys: 'true',
  users: 'true',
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

// A trace belongs to its last event.
const ISSUES = `
  SELECT listed.issue AS issue, count, last_seen, state != 'open' OR note != '' AS is_chosen, texts.1 AS service, kept, event_text, span_text, counted
  FROM (${selectIssues('true')}) AS listed
  LEFT JOIN (SELECT issue, count() AS kept, sum(size) AS event_text FROM events FINAL WHERE ${KEPT} GROUP BY issue) AS held
    ON held.issue = listed.issue
  LEFT JOIN (
    SELECT owner, sum(text) AS span_text
    FROM (SELECT trace, sum(length(body)) AS text FROM spans WHERE stage > 0 GROUP BY trace) AS traces
    JOIN (SELECT trace, argMax(issue, time) AS owner FROM events FINAL WHERE ${KEPT} GROUP BY trace) AS owners USING (trace)
    GROUP BY owner
  ) AS traced ON traced.owner = listed.issue
  LEFT JOIN (SELECT CAST(issue AS String) AS name, count() AS counted FROM occurrences GROUP BY name) AS counting
    ON counting.name = listed.issue`;

const TOTALS = `
  SELECT (SELECT sum(size) FROM events) AS event_text, (SELECT sum(length(body)) FROM spans WHERE stage > 0) AS span_text,
    (SELECT count() FROM occurrences) AS counted`;

type Amounts = Record<'event_text' | 'span_text' | 'counted', number>;
type Row = Pick<IssueRow, 'issue' | 'count' | 'last_seen'> &
  Amounts & { service: string; kept: number; is_chosen: number };

/** Estimates what each issue takes, under its stored id. The rows that keep its count exact go only with it. */
export async function measureUsage(db: Upkeep, sizes: Sizes): Promise<Usage[]> {
  const rows = await db.rows<Row>(ISSUES);
  const [totals] = await db.rows<Amounts>(TOTALS);
  const part = (row: Row, amount: keyof Amounts): number => row[amount] / Math.max(1, totals![amount]);
  const summaryBytes = (sizes.hours + sizes.touches + sizes.remains + sizes.issue_keys + sizes.users) / rows.length;
  return rows.map((row) => ({
    id: row.issue,
    service: row.service,
    count: row.count,
    lastSeen: row.last_seen / 1000,
    isChosen: row.is_chosen > 0,
    bytes: summaryBytes + part(row, 'counted') * (sizes.occurrences + sizes.records),
    events: row.kept,
    eventBytes: (part(row, 'event_text') * sizes.events + part(row, 'span_text') * sizes.spans) / Math.max(1, row.kept),
  }));
}
