import { LIMITS } from '../../limits.ts';
import type { Tallies } from '../../rules/spreads.ts';
import type { Connection } from '../database/connection.ts';

/** The values that an issue has gained or lost. */
interface IssueChange {
  issue: number;
  tallies: Tallies;
}

/** One key of an issue, and what a transaction does to it. */
interface SpreadChange {
  n: number;
  size: number;
  total: number;
  /** The commonest of the values for which there was no room. */
  newcomer?: Tally;
}

interface Tally {
  spread: SpreadChange;
  value: string;
  count: number;
}

// Each statement takes the rows of all issues as one list, since a call into libsql costs more than a row.
const SPREADS = `
  SELECT json_array(wanted.key, n, size) AS value FROM json_each(?) AS wanted
  CROSS JOIN spreads ON issue = wanted.value ->> 0 AND kind = 'context' AND spreads.key = wanted.value ->> 1`;
const UNTALLIED = `
  SELECT key AS value FROM json_each(?) AS wanted
  WHERE NOT EXISTS (SELECT 1 FROM tallies WHERE spread = wanted.value ->> 0 AND value = wanted.value ->> 1)`;
const TALLY = `
  INSERT INTO tallies SELECT value ->> 0, value ->> 1, value ->> 2, 0 FROM json_each(?) WHERE true
  ON CONFLICT DO UPDATE SET count = count + excluded.count`;
const SUM_UP = `
  UPDATE spreads SET total = total + (value ->> 1), size = value ->> 2, capped = capped OR value ->> 3
  FROM json_each(?) WHERE n = value ->> 0`;

function createSpread(db: Connection, issue: number, key: string): number | undefined {
  const keys = `SELECT count(*) FROM spreads WHERE issue = ? AND kind = 'context'`;
  if (db.number(keys, issue) >= LIMITS.spreadKeys) return undefined;
  return Number(db.run(`INSERT INTO spreads (issue, kind, key) VALUES (?, 'context', ?)`, issue, key).lastInsertRowid);
}

/** The values whose counts change. */
function findTallies(db: Connection, changes: readonly IssueChange[]): Tally[] {
  const keys: { place: [issue: number, key: string]; counts: [string, number][] }[] = [];
  for (const { issue, tallies } of changes) {
    for (const [key, values] of tallies) {
      const counts = [...values].filter(([, count]) => count !== 0);
      if (counts.length > 0) keys.push({ place: [issue, key], counts });
    }
  }
  const places = keys.map(({ place }) => place);
  const found = new Map(db.list<[index: number, n: number, size: number]>(SPREADS, places).map((row) => [row[0], row]));
  const tallies: Tally[] = [];
  keys.forEach(({ place, counts }, index) => {
    const [, n = createSpread(db, ...place), size = 0] = found.get(index) ?? [];
    if (n === undefined) return;
    const spread = { n, size, total: 0 };
    for (const [value, count] of counts) tallies.push({ spread, value, count });
  });
  return tallies;
}

/**
 * Gives a value the place of the rarest one. As in the Space-Saving algorithm it gets that one's weight as a head
 * start, so that a value which becomes common late stays long enough to rise.
 */
function replaceRarest(db: Connection, { spread, value, count }: Tally): void {
  const sql = `
    UPDATE tallies SET value = ?2, count = ?3, head_start = count + head_start WHERE spread = ?1
    AND value = (SELECT value FROM (SELECT value, min(count + head_start) FROM tallies WHERE spread = ?1))`;
  db.run(sql, spread.n, value, count);
}

/** Applies changes to the counts of context values. */
export function writeSpreads(db: Connection, changes: readonly IssueChange[]): void {
  const tallies = findTallies(db, changes);
  const toRow = ({ spread, value, count }: Tally): [number, string, number] => [spread.n, value, count];
  const untallied = new Set(db.list<number>(UNTALLIED, tallies.map(toRow)));
  const added: Tally[] = [];
  tallies.forEach((tally, index) => {
    const { spread, count } = tally;
    spread.total += count;
    if (count < 0) {
      db.run('UPDATE tallies SET count = count + ?3 WHERE spread = ?1 AND value = ?2', ...toRow(tally));
      const sql = 'DELETE FROM tallies WHERE spread = ? AND value = ? AND count <= 0';
      spread.size -= db.run(sql, spread.n, tally.value).changes;
    } else if (!untallied.has(index)) added.push(tally);
    else if (spread.size < LIMITS.spreadValues) {
      spread.size++;
      added.push(tally);
    } else if (count > (spread.newcomer?.count ?? 0)) spread.newcomer = tally;
  });
  db.run(TALLY, added.map(toRow));

  const spreads = [...new Set(tallies.map(({ spread }) => spread))];
  // One a transaction, so that a key whose values never repeat costs little.
  for (const { newcomer } of spreads) if (newcomer) replaceRarest(db, newcomer);
  const sums = spreads.map(({ n, total, size, newcomer }) => [n, total, size, newcomer ? 1 : 0]);
  db.run(SUM_UP, sums);
}
