import type { Spread } from '../../issue.ts';
import { HOUR, LIMITS } from '../../limits.ts';
import type { Store } from '../../store.ts';
import type { Database } from '../database/database.ts';
import { escape, unescape } from '../database/values.ts';
import { UNTALLIED } from '../write/rows.ts';
import { summaries } from './summaries.ts';

const SERIES = `
  SELECT issue, intDiv(hour - {from:Int32}, {step:Int32}) AS bucket, sum(total) AS n
  FROM (${summaries('issue IN {ids:Array(String)} AND hour >= {from:Int32} AND hour < {to:Int32}', ['total'])})
  GROUP BY issue, bucket`;

/** Answers `Store.countOverTime`. */
export async function countOverTime(
  db: Database,
  ...[ids, from, stepMs, buckets]: Parameters<Store['countOverTime']>
): Promise<Record<string, number[]>> {
  const series = new Map(ids.map((id) => [id, new Array<number>(buckets).fill(0)]));
  const params = { ids: ids.map(escape), from: from / HOUR, step: stepMs / HOUR, to: (from + stepMs * buckets) / HOUR };
  for (const { issue, bucket, n } of await db.rows<{ issue: string; bucket: number; n: number }>(SERIES, params)) {
    series.get(unescape(issue))![bucket] = n;
  }
  return Object.fromEntries(series);
}

const SPREADS = `
  SELECT kind, key, uses, length(tallies.1) AS size, has(tallies.1, {untallied:String}) AS partial,
    arraySlice(arraySort(v -> (-v.2, v.1), arrayFilter(v -> v.1 != {untallied:String}, arrayZip(tallies.1, tallies.2))), 1, 5) AS commonest
  FROM (
    SELECT spread.1 AS kind, spread.2 AS key, sum(spread.3) AS uses,
      sumMap(arrayMap(v -> v.1, spread.4), arrayMap(v -> v.2, spread.4)) AS tallies
    FROM (SELECT arrayJoin(spreads) AS spread FROM (${summaries('issue = {id:String}', ['total', 'spreads'])}))
    GROUP BY kind, key
  ) WHERE uses > 0 ORDER BY kind DESC, uses DESC, key LIMIT ${LIMITS.spreadKeys} BY kind`;

interface SpreadRow {
  kind: Spread['of'];
  key: string;
  uses: number;
  size: number;
  partial: number;
  commonest: [value: string, count: number][];
}

/** Answers `Store.getSpread`. */
export async function getSpread(db: Database, id: string): Promise<Spread[]> {
  const rows = await db.rows<SpreadRow>(SPREADS, { id: escape(id), untallied: UNTALLIED });
  return rows.map(({ kind, key, uses, size, partial, commonest }) => ({
    of: kind,
    key: unescape(key),
    total: uses,
    distinct: Math.min(size - partial, LIMITS.spreadValues),
    ...(partial || size > LIMITS.spreadValues ? { capped: true } : {}),
    values: commonest.map(([value, count]) => ({ value: unescape(value), count })),
  }));
}

const CHOICES = `
  SELECT choice.1 AS kind, choice.2 AS value FROM (
    SELECT last, arrayJoin(arrayConcat(
      [('services', latest.1)], arrayMap(v -> ('releases', v), releases), arrayMap(v -> ('environments', v), environments)
    )) AS choice FROM (${summaries('true', ['total', 'last', 'latest', 'releases', 'environments'])})
  ) GROUP BY kind, value ORDER BY max(last) DESC LIMIT ${LIMITS.choices} BY kind`;

/** Answers `Store.listChoices`. */
export async function listChoices(db: Database): ReturnType<Store['listChoices']> {
  const rows = await db.rows<{ kind: string; value: string }>(CHOICES);
  const valuesOf = (wanted: string): string[] =>
    rows.flatMap(({ kind, value }) => (kind === wanted ? unescape(value) : [])).sort();
  return { services: valuesOf('services'), environments: valuesOf('environments'), releases: valuesOf('releases') };
}
