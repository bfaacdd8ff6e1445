import type { Spread } from '../../issue.ts';
import { HOUR, LIMITS } from '../../limits.ts';
import type { Store } from '../../store.ts';
import type { Connection } from '../database/connection.ts';

/** Answers `Store.countOverTime`. */
export function countOverTime(
  db: Connection,
  ...[ids, from, stepMs, buckets]: Parameters<Store['countOverTime']>
): Record<string, number[]> {
  // As one JSON text, since libsql takes far longer to hand over a row than SQLite to find it.
  const sql = `
    SELECT json_group_array(json_array(hour, hours.count)) FROM issues JOIN hours ON issue = n
    WHERE id = ? AND hour >= ? AND hour < ?`;
  const seriesOf = (id: string): number[] => {
    const counts = new Array<number>(buckets).fill(0);
    const [hours] = db.row<[string]>(sql, id, from / HOUR, (from + stepMs * buckets) / HOUR)!;
    for (const [hour, count] of JSON.parse(hours) as [number, number][]) {
      counts[Math.floor((hour * HOUR - from) / stepMs)]! += count;
    }
    return counts;
  };
  return Object.fromEntries(ids.map((id) => [id, seriesOf(id)]));
}

/** Answers `Store.getSpread`. */
export function getSpread(db: Connection, id: string): Spread[] {
  const keys = `
    SELECT spreads.n, kind, key, total, size, capped FROM issues JOIN spreads ON issue = issues.n
    WHERE id = ? AND size > 0 ORDER BY kind DESC, total DESC, key`;
  const commonest = 'SELECT value, count FROM tallies WHERE spread = ? ORDER BY count DESC, value LIMIT 5';
  const rows = db.rows<[number, Spread['of'], string, number, number, number]>(keys, id);
  return rows.map(([spread, of, key, total, distinct, capped]) => ({
    of,
    key,
    total,
    distinct,
    ...(capped ? { capped: true } : {}),
    values: db.rows<[string, number]>(commonest, spread).map(([value, count]) => ({ value, count })),
  }));
}

/** Answers `Store.listChoices`. */
export function listChoices(db: Connection): Awaited<ReturnType<Store['listChoices']>> {
  const sql = 'SELECT value FROM (SELECT value FROM choices WHERE kind = ? ORDER BY seen DESC LIMIT ?) ORDER BY value';
  const valuesOf = (kind: string): string[] => db.rows<[string]>(sql, kind, LIMITS.choices).flat();
  return { services: valuesOf('service'), environments: valuesOf('environment'), releases: valuesOf('release') };
}
