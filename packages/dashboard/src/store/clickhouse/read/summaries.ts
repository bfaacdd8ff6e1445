import { LIMITS } from '../../limits.ts';

/** The occurrences of each hour, environment and release. Those that were retracted have neither, and add nothing. */
const slices = (where: string): string => `
  SELECT issue, hour, ifNull(environment, '') AS in_environment, ifNull(release, '') AS in_release,
    countIf(NOT retracted) > 0 AS is_live, sum(count) AS n, sum(counted_only) AS unseen,
    minIf(time, NOT retracted) AS earliest, maxIf(time, NOT retracted) AS newest,
    max((NOT retracted, heading != '', time, id)) AS place,
    argMax((CAST(service AS String), heading, searchable), (NOT retracted, heading != '', time, id)) AS texts,
    sumIf(weight, count = 0) AS timeless
  FROM occurrences FINAL WHERE ${where} GROUP BY issue, hour, in_environment, in_release`;

/** How each column of `hours` is worked out from those. */
const COLUMNS = {
  total: 'sum(n)',
  counted_only: 'sum(unseen)',
  first: 'minIf(earliest, is_live)',
  last: 'maxIf(newest, is_live)',
  latest: 'argMax(texts, place)',
  // Release 0.1 copied the environments and releases of expired events as weights, apart from their hours.
  slices: `groupArrayIf((CAST(in_environment AS String), CAST(in_release AS String), n, earliest, newest,
    if(in_environment || in_release = '', 0, timeless)), is_live)`,
};

/** A part of an hour's summary. */
export type Column = keyof typeof COLUMNS | 'spreads';

/** Selects the hours within `scope` that have changed since their summary, and any further columns of theirs. */
export const staleHours = (scope: string, ...columns: string[]): string => `
  SELECT ${['issue', 'hour', ...columns].join(', ')} FROM (
    SELECT issue, hour, toUInt64(changes) AS changes, toUInt64(0) AS version FROM touches WHERE ${scope}
    UNION ALL SELECT issue, hour, 0, version FROM hours WHERE ${scope}
  ) GROUP BY issue, hour HAVING sum(changes) > max(version)`;

// An event counts once, whatever its sender counted along with it. One value more than is shown, to tell that there were more.
const spreads = (where: string): string => `
  SELECT issue, hour, groupArray((kind, key, uses, commonest)) AS spreads FROM (
    SELECT issue, hour, kind, key, sum(n) AS uses,
      arrayMap(v -> (v.2, toUInt64(-v.1)), groupArraySorted(${LIMITS.spreadValues + 1})((-toInt64(n), value))) AS commonest
    FROM (
      SELECT CAST(issue AS String) AS issue, hour, tally.1 AS kind, tally.2 AS key, tally.3 AS value, sum(uses) AS n FROM (
        SELECT issue, hour, if(count > 0, 1, weight) AS uses, arrayJoin(tallies) AS tally FROM occurrences FINAL
        WHERE ${where} AND NOT retracted
      ) WHERE kind = 'context' GROUP BY issue, hour, kind, key, value
    ) GROUP BY issue, hour, kind, key ORDER BY uses DESC, key LIMIT ${LIMITS.spreadKeys} BY issue, hour, kind
  ) GROUP BY issue, hour`;

/** Selects `issue`, `hour` and `columns`, worked out from the occurrences that pass `where`. */
export function summarize(where: string, columns: readonly Column[]): string {
  const plain = columns.flatMap((name) => (name === 'spreads' ? [] : `${COLUMNS[name]} AS ${name}`));
  const sums = `SELECT issue, hour, ${plain.join(', ')} FROM (${slices(where)}) GROUP BY issue, hour`;
  if (!columns.includes('spreads')) return sums;
  return `
    SELECT issue, hour, ${columns.join(', ')} FROM (${sums}) AS sums LEFT JOIN (${spreads(where)}) AS tallied USING (issue, hour)`;
}

/**
 * Selects the up-to-date summary of each hour within `scope` that has occurrences: the stored one, or for an hour that
 * has changed since, one worked out on the spot. `columns` must include `total`.
 */
export function summaries(scope: string, columns: readonly Column[]): string {
  const stale = `${scope} AND (issue, hour) IN (${staleHours(scope)})`;
  return `
    SELECT * EXCEPT version FROM (
      SELECT * FROM (
        SELECT issue, hour, ${columns.join(', ')}, version FROM hours WHERE ${scope}
        UNION ALL SELECT *, bitNot(toUInt64(0)) FROM (${summarize(stale, columns)})
      ) ORDER BY version DESC LIMIT 1 BY issue, hour
    ) WHERE total > 0`;
}
