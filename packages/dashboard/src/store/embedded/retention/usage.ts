// SQLite cannot say whose its pages are. So rows are counted, and a few events of each service are weighed.
import type { Usage } from '../../rules/room.ts';
import { byService } from '../../rules/services.ts';
import type { Connection } from '../database/connection.ts';
import { readBody } from '../events.ts';
import type { Work } from './run.ts';

/** What a row takes beside its text, with its indexes. */
export const ROW_BYTES = {
  issue: 300,
  spread: 70,
  tally: 40,
  hour: 20,
  event: 220,
  term: 30,
  span: 130,
  tombstone: 110,
};

const WEIGHED = 50;

const ISSUES = `
  SELECT n, id, service, count, last_seen, chosen != 'open', (SELECT count(*) FROM events WHERE issue = issues.n),
    ${ROW_BYTES.issue} + (SELECT length(searchable) + length(body) FROM headings WHERE issue = issues.n)
    + (SELECT total(${ROW_BYTES.spread} + size * ${ROW_BYTES.tally}) FROM spreads WHERE issue = issues.n)
    + (SELECT count(*) * ${ROW_BYTES.hour} FROM hours WHERE issue = issues.n)
  FROM issues WHERE n > ? ORDER BY n LIMIT 200`;
type IssueRow = [
  n: number,
  id: string,
  service: string,
  count: number,
  last: number,
  chosen: number,
  events: number,
  bytes: number,
];

const EVENT = `
  SELECT n, (SELECT length(body) FROM bodies WHERE event = picked.n) + (
    SELECT total(length(body) + ${ROW_BYTES.span}) FROM spans WHERE trace_id = picked.trace_id AND waits_from IS NULL
  ) / max(1, (SELECT count(*) FROM events WHERE trace_id = picked.trace_id))
  FROM events AS picked WHERE n = (SELECT n FROM events WHERE issue = ? ORDER BY time, id LIMIT 1 OFFSET ?)`;
const STACK = 'SELECT (length(body) + 100.0) / uses FROM stacks JOIN stack_uses USING (name) WHERE name = ?';

/** An issue's usage, with its row. */
export type RowUsage = Usage & { n: number };

/** The bytes of an issue's event, with its part of what it shares with others. */
function weighEvent(db: Connection, issue: number, offset: number): number[] {
  const [n, bytes] = db.row<[number, number]>(EVENT, issue, offset) ?? [];
  if (n === undefined) return [];
  const { report, facets } = readBody(db, n);
  const stacks = report.layers.reduce((sum, { frames }) => sum + (frames ? db.number(STACK, frames) : 0), 0);
  return [bytes! + stacks + ROW_BYTES.event + Object.keys(facets).length * ROW_BYTES.term];
}

/** The average bytes of some issues' events, from a few at even distances. */
function weighEvents(db: Connection, issues: readonly RowUsage[]): number {
  const distance = Math.ceil(issues.reduce((sum, { events }) => sum + events, 0) / WEIGHED);
  const weights: number[] = [];
  let offset = Math.floor(distance / 2);
  for (const { n, events } of issues) {
    for (; offset < events; offset += distance) weights.push(...weighEvent(db, n, offset));
    offset -= events;
  }
  return weights.reduce((sum, weight) => sum + weight / weights.length, 0);
}

/** Estimates what each issue takes. */
export function* measureUsage(db: Connection): Work<RowUsage[]> {
  const usage: RowUsage[] = [];
  const next = (): IssueRow[] => db.rows(ISSUES, usage.at(-1)?.n ?? 0);
  for (let rows = next(); rows.length > 0; rows = next()) {
    for (const [n, id, service, count, lastSeen, chosen, events, bytes] of rows) {
      usage.push({ n, id, service, count, lastSeen, isChosen: chosen > 0, events, bytes, eventBytes: 0 });
    }
    yield;
  }
  for (const issues of byService(usage, ({ service }) => service).values()) {
    const eventBytes = weighEvents(db, issues);
    for (const issue of issues) issue.eventBytes = eventBytes;
    yield;
  }
  return usage;
}
