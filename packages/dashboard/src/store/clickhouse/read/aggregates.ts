import { during, knowsUsers, type EventFilter, type LabelCount, type Match } from '../../filter.ts';
import { HOUR, LIMITS } from '../../limits.ts';
import { chunks } from '../../lists.ts';
import type { Store } from '../../store.ts';
import type { Database } from '../database/database.ts';
import { escape, unescape } from '../database/values.ts';
import { USERS } from '../users.ts';
import { KEPT, matching } from './matching.ts';
import { summaries } from './summaries.ts';

/** Answers `Store.matchIssues`. */
export async function matchIssues(db: Database, filter: EventFilter, ids?: readonly string[]): Promise<Match[]> {
  const { matches: sql, params } = matching(filter, ids);
  const rows = await db.rows<{ issue: string; total: number; earliest: number; newest: number }>(sql, params);
  return rows.map(({ issue, total, earliest, newest }) => {
    return { id: unescape(issue), count: total, firstSeen: earliest / 1000, lastSeen: newest / 1000 };
  });
}

/** Answers `Store.countOverTime`. */
export async function countOverTime(
  db: Database,
  ...[ids, from, stepMs, buckets, filter = {}]: Parameters<Store['countOverTime']>
): Promise<Record<string, number[]>> {
  const { counts, params } = matching(during(filter, from, from + stepMs * buckets), ids);
  const sql = `
    SELECT issue, intDiv(hour - {from:Int32}, {step:Int32}) AS bucket, sum(n) AS total FROM (${counts}) GROUP BY issue, bucket`;
  const series = new Map(ids.map((id) => [id, new Array<number>(buckets).fill(0)]));
  type Row = { issue: string; bucket: number; total: number };
  for (const { issue, bucket, total } of await db.rows<Row>(sql, {
    ...params,
    from: from / HOUR,
    step: stepMs / HOUR,
  })) {
    series.get(unescape(issue))![bucket] = total;
  }
  return Object.fromEntries(series);
}

/** Answers `Store.countLabels`. */
export async function countLabels(
  db: Database,
  ids: readonly string[],
  filter: EventFilter = {},
): Promise<LabelCount[]> {
  const { counts, params } = matching(filter, ids);
  const sql = `
    SELECT environment, release, sum(n + timeless) AS total FROM (${counts}) GROUP BY environment, release HAVING total > 0`;
  const rows = await db.rows<{ environment: string; release: string; total: number }>(sql, params);
  return rows.map(({ environment, release, total }) => [unescape(environment), unescape(release), total]);
}

/** Answers `Store.countUsers`. */
export async function countUsers(
  db: Database,
  ...[groups, filter = {}]: Parameters<Store['countUsers']>
): Promise<number[]> {
  const counts: number[] = [];
  for (const some of chunks(groups)) {
    const { ownEvents, params } = matching(filter, some.flat());
    const inEnvironment = filter.environment === undefined ? '' : 'AND environment = {environment:String}';
    const [users, rows] = knowsUsers(filter)
      ? [USERS, `users WHERE issue IN {ids:Array(String)} ${inEnvironment}`]
      : ['uniqExact(user_hash)', `events FINAL WHERE user_hash > 0 AND ${ownEvents} AND ${KEPT}`];
    const sql = `
      SELECT transform(issue, {ids:Array(String)}, {places:Array(UInt32)}, toUInt32(0)) AS place, ${users} AS n
      FROM ${rows} GROUP BY place`;
    const places = some.flatMap((ids, place) => ids.map(() => place));
    const found = await db.rows<{ place: number; n: number }>(sql, { ...params, places });
    counts.push(...some.map((_, index) => found.find(({ place }) => place === index)?.n ?? 0));
  }
  return counts;
}

const RELEASES = `
  SELECT DISTINCT slice.2 AS release FROM (${summaries('true', ['total', 'latest', 'slices'])}) ARRAY JOIN slices AS slice
  WHERE latest.1 = {service:String}`;

/** Answers `Store.listReleases`. */
export async function listReleases(db: Database, service: string): Promise<string[]> {
  const rows = await db.rows<{ release: string }>(RELEASES, { service: escape(service) });
  return rows.map(({ release }) => unescape(release));
}

const CHOICES = `
  SELECT choice.1 AS kind, choice.2 AS value FROM (
    SELECT last, arrayJoin(arrayConcat(
      [('services', latest.1)], arrayMap(s -> ('releases', s.2), slices), arrayMap(s -> ('environments', s.1), slices)
    )) AS choice FROM (${summaries('true', ['total', 'last', 'latest', 'slices'])})
  ) WHERE value != '' OR kind = 'services' GROUP BY kind, value ORDER BY max(last) DESC LIMIT ${LIMITS.choices} BY kind`;

/** Answers `Store.listChoices`. */
export async function listChoices(db: Database): ReturnType<Store['listChoices']> {
  const rows = await db.rows<{ kind: string; value: string }>(CHOICES);
  const valuesOf = (wanted: string): string[] =>
    rows.flatMap(({ kind, value }) => (kind === wanted ? unescape(value) : [])).sort();
  return { services: valuesOf('services'), environments: valuesOf('environments'), releases: valuesOf('releases') };
}
