import type { Upkeep } from './database.ts';

/** How far retention has come. A mark that was never set is 0. */
export interface Marks {
  /** Events from before this time have expired. */
  events: number;
  /** Events received since this time have not yet had their chance to become samples. */
  sampled: number;
  /** Spans received before this time have stopped waiting for an error. */
  spans: number;
  /** The hours before this one have lost their messages and context values. */
  erased: number;
  /** The number of days in the tables' TTL. */
  ttl: number;
  /** The version of the index that all events have. */
  indexed: number;
}

/** A mark's value, as an SQL expression. */
export const mark = (name: keyof Marks): string =>
  `ifNull((SELECT argMax(value, at) FROM marks WHERE name = '${name}'), 0)`;

/** Reads the marks, and ClickHouse's clock, which is the one that stamps rows. */
export async function readMarks(db: Upkeep): Promise<Marks & { clock: number }> {
  const names = ['events', 'sampled', 'spans', 'erased', 'ttl', 'indexed'] as const;
  const sql = `SELECT [${names.map(mark).join()}] AS found, toUnixTimestamp64Micro(now64(6)) AS clock`;
  const [{ found, clock }] = (await db.rows(sql)) as [{ found: number[]; clock: number }];
  return { ...(Object.fromEntries(names.map((name, index) => [name, found[index]])) as unknown as Marks), clock };
}

/** Sets marks. */
export function writeMarks(db: Upkeep, marks: Partial<Marks>): Promise<void> {
  return db.insert(
    'marks',
    Object.entries(marks).map(([name, value]) => ({ name, value })),
  );
}
