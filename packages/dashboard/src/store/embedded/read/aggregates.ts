import { during, hasTerms, knowsUsers, type EventFilter, type LabelCount, type Match } from '../../filter.ts';
import type { Spread } from '../../issue.ts';
import { HOUR, LIMITS } from '../../limits.ts';
import type { Store } from '../../store.ts';
import { exactly, type Connection } from '../database/connection.ts';
import { matching, type Matching } from './matching.ts';

/** Begins a statement with `weighed`, from the sums of whole slices where the filter cuts through none. */
function sums(filter: EventFilter, { slices, weighed }: Matching): string {
  const cutsSlices = hasTerms(filter) || filter.since !== undefined || filter.until !== undefined;
  return cutsSlices ? weighed : `${slices}, weighed AS (SELECT *, count AS weight FROM passing)`;
}

/** Selects the `id`, `issue`, `total`, `earliest` and `latest` of the occurrences that pass, for each issue that has any. */
export function selectMatches(filter: EventFilter, match: Matching): string {
  const { since, until, weight } = match;
  // The first cell in which anything passes is known, but not which of its events does.
  const timeAt = (end: 'first' | 'last', range: string, order: string): string => {
    const isKnown = hasTerms(filter) ? 'false' : `${end} >= ${since} AND ${end} < ${until}`;
    const found = `
      SELECT time FROM events WHERE issue = summed.issue AND ${range} AND ${weight} > 0
      AND EXISTS (SELECT 1 FROM passing WHERE passing.n = slice) ORDER BY time ${order} LIMIT 1`;
    return `iif(${isKnown}, ${end}, ifnull((${found}), min(max(${end}, ${since}), ${until} - 1)))`;
  };
  const first = timeAt('first', `time >= max(first, ${since}) AND time < min(first + ${HOUR}, ${until})`, 'ASC');
  const last = timeAt(
    'last',
    `time <= min(last, ${until}) AND time < ${until} AND time >= max(last - ${HOUR}, ${since})`,
    'DESC',
  );
  return `${sums(filter, match)}
    SELECT id, issue, total, ${first} AS earliest, ${last} AS latest
    FROM (SELECT id, issue, total(weight) AS total, min(first) AS first, max(last) AS last FROM weighed GROUP BY issue) AS summed`;
}

/** Answers `Store.matchIssues`. */
export function matchIssues(db: Connection, filter: EventFilter, ids?: readonly string[]): Match[] {
  const match = matching(filter, ids);
  const sql = `SELECT json_array(id, total, ${exactly('earliest')}, ${exactly('latest')}) AS value FROM (${selectMatches(filter, match)})`;
  const rows = db.tuples<[string, number, number, number]>(sql, ...match.values);
  return rows.map(([id, count, firstSeen, lastSeen]) => ({ id, count, firstSeen, lastSeen }));
}

/** Answers `Store.countOverTime`. */
export function countOverTime(
  db: Connection,
  ...[ids, from, stepMs, buckets, filter = {}]: Parameters<Store['countOverTime']>
): Record<string, number[]> {
  const { weighed, values } = matching(during(filter, from, from + stepMs * buckets), ids);
  const series = new Map(ids.map((id) => [id, new Array<number>(buckets).fill(0)]));
  const sql = `${weighed} SELECT json_array(id, hour, weight) AS value FROM weighed`;
  for (const [id, hour, count] of db.tuples<[string, number, number]>(sql, ...values)) {
    series.get(id)![Math.floor((hour * HOUR - from) / stepMs)]! += count;
  }
  return Object.fromEntries(series);
}

/** Answers `Store.countLabels`. */
export function countLabels(db: Connection, ids: readonly string[], filter: EventFilter = {}): LabelCount[] {
  const match = matching(filter, ids);
  const sql = `${sums(filter, match)}
    SELECT json_array(environment, release, total(weight)) AS value FROM weighed GROUP BY environment, release`;
  return db.tuples(sql, ...match.values);
}

const SAMPLES = `
  SELECT user_samples.* FROM issues JOIN user_samples ON issue = issues.n
  WHERE id IN (SELECT atom FROM json_each(?)) AND environment = ?`;

// Each issue's sample holds all hashes that are a multiple of the widest step.
const SHARED_USERS = `
  WITH own AS (SELECT n, max(step) OVER () AS widest FROM (${SAMPLES}))
  SELECT count(DISTINCT hash) * widest FROM own JOIN users ON sample = n WHERE hash % widest = 0`;

/** Answers `Store.countUsers`. */
export function countUsers(db: Connection, ...[groups, filter = {}]: Parameters<Store['countUsers']>): number[] {
  const isSampled = knowsUsers(filter);
  return groups.map((ids) => {
    const sampled = ids.length > 1 ? SHARED_USERS : `SELECT size * step FROM (${SAMPLES})`;
    if (isSampled) return db.number(sampled, ids, filter.environment ?? '');
    const { candidates, within, hasTerms, values } = matching(filter, ids);
    const sql = `${candidates} SELECT count(DISTINCT user) FROM candidates CROSS JOIN events ON ${within('candidates')} AND ${hasTerms}`;
    return db.number(sql, ...values);
  });
}

/** Answers `Store.getSpread`. */
export function getSpread(db: Connection, id: string): Spread[] {
  const keys = `
    SELECT spreads.n, key, total, size, capped FROM issues JOIN spreads ON issue = issues.n
    WHERE id = ? AND size > 0 ORDER BY total DESC, key`;
  const commonest = 'SELECT value, count FROM tallies WHERE spread = ? ORDER BY count DESC, value LIMIT 5';
  const rows = db.rows<[number, string, number, number, number]>(keys, id);
  return rows.map(([spread, key, total, distinct, capped]) => ({
    of: 'context',
    key,
    total,
    distinct,
    ...(capped ? { capped: true } : {}),
    values: db.rows<[string, number]>(commonest, spread).map(([value, count]) => ({ value, count })),
  }));
}

/** Answers `Store.listReleases`. */
export function listReleases(db: Connection, service: string): string[] {
  const sql =
    'SELECT DISTINCT json_quote(release) AS value FROM issues JOIN slices ON issue = issues.n WHERE service = ?';
  return db.list(sql, service);
}

/** Answers `Store.listChoices`. */
export function listChoices(db: Connection): Awaited<ReturnType<Store['listChoices']>> {
  const sql = 'SELECT value FROM (SELECT value FROM choices WHERE kind = ? ORDER BY seen DESC LIMIT ?) ORDER BY value';
  const valuesOf = (kind: string): string[] => db.rows<[string]>(sql, kind, LIMITS.choices).flat();
  return { services: valuesOf('service'), environments: valuesOf('environment'), releases: valuesOf('release') };
}
