import { LIMITS } from '../../limits.ts';

/** How each column of `hours` is worked out from occurrences. */
const COLUMNS = {
  total: 'sumIf(count, NOT retracted)',
  first: 'minIf(time, NOT retracted)',
  last: 'maxIf(time, NOT retracted)',
  latest: 'argMaxIf((CAST(service AS String), heading, searchable), (time, id), NOT retracted)',
  releases: 'groupUniqArrayIf(CAST(release AS Nullable(String)), NOT retracted)',
  environments: 'groupUniqArrayIf(CAST(environment AS Nullable(String)), NOT retracted)',
};

/** A part of an hour's summary. */
export type Column = keyof typeof COLUMNS | 'spreads';

/** Selects the hours within `scope` that have changed since their summary, with their number of changes. */
export const staleHours = (scope: string): string => `
  SELECT issue, hour, sum(changes) AS due FROM (
    SELECT issue, hour, toUInt64(changes) AS changes, toUInt64(0) AS version FROM touches WHERE ${scope}
    UNION ALL SELECT issue, hour, 0, version FROM hours WHERE ${scope}
  ) GROUP BY issue, hour HAVING due > max(version)`;

// One value more than is shown, to tell that there were more.
const spreads = (where: string): string => `
  SELECT issue, hour, groupArray((kind, key, uses, commonest)) AS spreads FROM (
    SELECT issue, hour, kind, key, sum(n) AS uses,
      arrayMap(v -> (v.2, toUInt64(-v.1)), groupArraySorted(${LIMITS.spreadValues + 1})((-toInt64(n), value))) AS commonest
    FROM (
      SELECT CAST(issue AS String) AS issue, hour, tally.1 AS kind, tally.2 AS key, tally.3 AS value, sum(weight) AS n
      FROM (SELECT issue, hour, weight, arrayJoin(tallies) AS tally FROM occurrences FINAL WHERE ${where} AND NOT retracted)
      GROUP BY issue, hour, kind, key, value
    ) GROUP BY issue, hour, kind, key ORDER BY uses DESC, key LIMIT ${LIMITS.spreadKeys} BY issue, hour, kind
  ) GROUP BY issue, hour`;

/** Selects `issue`, `hour` and `columns`, worked out from the occurrences that pass `where`. */
export function summarize(where: string, columns: readonly Column[]): string {
  const plain = columns.flatMap((name) => (name === 'spreads' ? [] : `${COLUMNS[name]} AS ${name}`));
  const sums = `SELECT issue, hour, ${plain.join(', ')} FROM occurrences FINAL WHERE ${where} GROUP BY issue, hour`;
  const join = columns.includes('spreads') ? `LEFT JOIN (${spreads(where)}) AS tallied USING (issue, hour)` : '';
  return `SELECT issue, hour, ${columns.join(', ')} FROM (${sums}) AS sums ${join}`;
}

/**
 * Selects the up-to-date summary of each hour within `scope` that has occurrences: the stored one, or for an hour that
 * has changed since, one worked out on the spot. `columns` must include `total`.
 */
export function summaries(scope: string, columns: readonly Column[]): string {
  const stale = `${scope} AND (issue, hour) IN (SELECT issue, hour FROM (${staleHours(scope)}))`;
  return `
    SELECT * FROM (
      SELECT issue, hour, ${columns.map((name) => `argMax(${name}, version) AS ${name}`).join(', ')} FROM (
        SELECT issue, hour, ${columns.join(', ')}, version FROM hours WHERE ${scope}
        UNION ALL SELECT *, bitNot(toUInt64(0)) FROM (${summarize(stale, columns)})
      ) GROUP BY issue, hour
    ) WHERE total > 0`;
}
