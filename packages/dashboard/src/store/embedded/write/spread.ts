import { LIMITS } from '../../limits.ts';
import type { Connection } from '../database/connection.ts';

type SpreadRow = [n: number, size: number];

function findSpread(db: Connection, issue: number, kind: string, key: string): SpreadRow | undefined {
  const found = db.row<SpreadRow>(
    'SELECT n, size FROM spreads WHERE issue = ? AND kind = ? AND key = ?',
    issue,
    kind,
    key,
  );
  if (found) return found;
  const keys = `SELECT count(*) FROM spreads WHERE issue = ? AND kind = 'context'`;
  if (kind === 'context' && db.number(keys, issue) >= LIMITS.spreadKeys) return undefined;
  return [
    Number(db.run('INSERT INTO spreads (issue, kind, key) VALUES (?, ?, ?)', issue, kind, key).lastInsertRowid),
    0,
  ];
}

/**
 * Gives a value the place of the rarest one. As in the Space-Saving algorithm it gets that one's weight as a head
 * start, so that a value which becomes common late stays long enough to rise.
 */
function replaceRarest(db: Connection, spread: number, value: string, count: number): void {
  const rarest = 'SELECT value, min(count + head_start) FROM tallies WHERE spread = ?';
  const [loser, weight] = db.row<[string, number]>(rarest, spread)!;
  db.run('DELETE FROM tallies WHERE spread = ? AND value = ?', spread, loser);
  db.run('INSERT INTO tallies VALUES (?, ?, ?, ?)', spread, value, count, weight);
}

/** Applies changes to the counts of one key's values. Releases and environments are all tallied, as filters need them. */
export function writeSpread(
  db: Connection,
  issue: number,
  kind: string,
  key: string,
  changes: Map<string, number>,
): void {
  const values = [...changes].filter(([, count]) => count !== 0);
  const found = values.length > 0 && findSpread(db, issue, kind, key);
  if (!found) return;
  const [spread] = found;
  const room = kind === 'context' ? LIMITS.spreadValues : Infinity;
  let [, size] = found;
  let total = 0;
  let newcomer: [value: string, count: number] | undefined;

  for (const [value, count] of values) {
    total += count;
    const known = db.run('UPDATE tallies SET count = count + ? WHERE spread = ? AND value = ?', count, spread, value);
    if (count < 0) {
      size -= db.run('DELETE FROM tallies WHERE spread = ? AND value = ? AND count <= 0', spread, value).changes;
    } else if (known.changes === 0 && size < room) {
      size += db.run('INSERT INTO tallies VALUES (?, ?, ?, 0)', spread, value, count).changes;
    } else if (known.changes === 0 && count > (newcomer?.[1] ?? 0)) {
      newcomer = [value, count];
    }
  }
  // One a transaction, so that a key whose values never repeat costs little.
  if (newcomer && size > 0) replaceRarest(db, spread, ...newcomer);
  const update = 'UPDATE spreads SET total = total + ?, size = ?, capped = capped OR ? WHERE n = ?';
  db.run(update, total, size, newcomer ? 1 : 0, spread);
}
