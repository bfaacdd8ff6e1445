import type { Spread } from '../../issue.ts';
import { LIMITS } from '../../limits.ts';
import type { Database } from '../database/database.ts';
import { UNTALLIED, escape, unescape } from '../database/values.ts';
import { summaries } from './summaries.ts';

/** Selects each key's `uses` and its `commonest` values, from an issue's remains and those of its `hours` that are later. */
export const spreadsOf = (issues: string, hours = 'true'): string => `
  SELECT issue, kind, key, uses, arraySort(v -> (-v.2, v.1), arrayZip(tallies.1, tallies.2)) AS commonest FROM (
    SELECT issue, spread.1 AS kind, spread.2 AS key, sum(spread.3) AS uses,
      sumMap(arrayMap(v -> v.1, spread.4), arrayMap(v -> v.2, spread.4)) AS tallies
    FROM (
      SELECT issue, hour, spreads, max(until) OVER (PARTITION BY issue) AS unfolded FROM (
        SELECT issue, until AS hour, until, spreads FROM remains FINAL WHERE ${issues}
        UNION ALL SELECT issue, hour, 0, spreads FROM (${summaries(`${issues} AND ${hours}`, ['total', 'spreads'])})
      )
    ) ARRAY JOIN spreads AS spread WHERE hour >= unfolded AND kind = 'context' GROUP BY issue, kind, key
  ) WHERE uses > 0 ORDER BY uses DESC, key LIMIT ${LIMITS.spreadKeys} BY issue, kind`;

const SPREADS = `
  SELECT kind, key, uses, length(commonest) AS size, arrayExists(v -> v.1 = {untallied:String}, commonest) AS partial,
    arraySlice(arrayFilter(v -> v.1 != {untallied:String}, commonest), 1, 5) AS shown
  FROM (${spreadsOf('issue = {id:String}')}) ORDER BY uses DESC, key`;

interface SpreadRow {
  kind: Spread['of'];
  key: string;
  uses: number;
  size: number;
  partial: number;
  shown: [value: string, count: number][];
}

/** Answers `Store.getSpread`. */
export async function getSpread(db: Database, id: string): Promise<Spread[]> {
  const rows = await db.rows<SpreadRow>(SPREADS, { id: escape(id), untallied: UNTALLIED });
  return rows.map(({ kind, key, uses, size, partial, shown }) => ({
    of: kind,
    key: unescape(key),
    total: uses,
    distinct: Math.min(size - partial, LIMITS.spreadValues),
    ...(partial || size > LIMITS.spreadValues ? { capped: true } : {}),
    values: shown.map(([value, count]) => ({ value: unescape(value), count })),
  }));
}
