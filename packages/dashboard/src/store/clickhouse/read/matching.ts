// A filter as SQL. Whole hours come from their summaries, and only the terms need a look at events.
import { hasTerms, type EventFilter } from '../../filter.ts';
import { HOUR } from '../../limits.ts';
import type { Params } from '../database/database.ts';
import { mark } from '../database/marks.ts';
import { escape, micros } from '../database/values.ts';
import { summaries } from './summaries.ts';

/** Passes the rows of `events FINAL` that are neither retracted nor expired, whether or not the disk is rid of them. */
export const KEPT = `(stage = 1 OR stage = 0 AND (time >= ${mark('events')} OR received >= ${mark('sampled')}))`;

/** The parts of a statement that a filter makes. */
export interface Matching {
  params: Params;
  /** Passes the rows of `events` of which some occurrence passes, and those that pass themselves. */
  events: string;
  ownEvents: string;
  /**
   * Selects `issue`, `hour`, `environment`, `release`, `n`, `first` and `last` of the occurrences that pass, and
   * `timeless`, those of a label that are counted in another row's `n`.
   */
  counts: string;
  /** Selects those for each `issue`, as its `total`, `earliest` and `newest`. */
  matches: string;
}

/** Beyond any stored time, in both directions. */
const FAR_HOURS = 2_000_000;

const withTerms = (column: string): string =>
  `(hasAll(${column}, {terms:Array(UInt64)}) AND NOT hasAny(${column}, {notTerms:Array(UInt64)}))`;

/** Turns a filter on all issues, or on some, into SQL. */
export function matching(filter: EventFilter, ids?: readonly string[]): Matching {
  const { terms = [], notTerms = [], notEnvironments = [], notReleases = [] } = filter;
  const bounded = (time: number): number => Math.min(Math.max(time, -FAR_HOURS * HOUR), FAR_HOURS * HOUR);
  const [since, until] = [bounded(filter.since ?? -Infinity), bounded(filter.until ?? Infinity)];
  const cutHours = [since, until].filter((time) => time % HOUR !== 0).map((time) => Math.floor(time / HOUR));
  const params = {
    ...{ terms, notTerms, cutHours, since: micros(since), until: micros(until) },
    fromHour: Math.ceil(since / HOUR),
    toHour: Math.floor(until / HOUR),
    ids: ids?.map(escape) ?? [],
    environment: escape(filter.environment ?? ''),
    release: escape(filter.release ?? ''),
    notEnvironments: notEnvironments.map(escape),
    notReleases: notReleases.map(escape),
  };

  const scope = ids ? 'issue IN {ids:Array(String)}' : 'true';
  const inTime = 'time >= {since:Int64} AND time < {until:Int64}';
  const labels = [
    filter.environment !== undefined && 'environment = {environment:String}',
    filter.release !== undefined && 'release = {release:String}',
    notEnvironments.length > 0 && 'NOT has({notEnvironments:Array(String)}, environment)',
    notReleases.length > 0 && 'NOT has({notReleases:Array(String)}, release)',
  ].filter(Boolean);
  const weight = `(${withTerms('terms')} + if(count > 1 AND ${withTerms('shared')}, count - 1, 0))`;
  // Said once more on its own, for the index.
  const wanted = terms.length > 0 ? ['hasAll(terms, {terms:Array(UInt64)})'] : [];
  const placed = [scope, inTime, ...labels, ...wanted];
  const events = [...placed, hasTerms(filter) ? `${weight} > 0` : 'true'].join(' AND ');
  const ownEvents = [...placed, hasTerms(filter) ? withTerms('terms') : 'true'].join(' AND ');

  const fromEvents = `
    SELECT issue, intDiv(time, ${micros(HOUR)}) AS hour, environment, release, ${weight} AS n, time AS first, time AS last,
      0 AS timeless
    FROM events FINAL WHERE ${events} AND ${KEPT}`;
  const wholeHours = `
    SELECT issue, hour, slice.1 AS environment, slice.2 AS release, slice.3 AS n, slice.4 AS first, slice.5 AS last,
      slice.6 AS timeless
    FROM (${summaries(`${scope} AND hour >= {fromHour:Int32} AND hour < {toHour:Int32}`, ['total', 'slices'])})
    ARRAY JOIN slices AS slice`;
  const partHours = `
    UNION ALL SELECT issue, hour, ifNull(environment, ''), ifNull(release, ''), count, time, time, 0 FROM occurrences FINAL
    WHERE ${scope} AND hour IN {cutHours:Array(Int32)} AND ${inTime} AND NOT retracted`;
  const fromHours = `SELECT * FROM (${wholeHours} ${cutHours.length > 0 ? partHours : ''}) WHERE ${['true', ...labels].join(' AND ')}`;
  const counts = hasTerms(filter) ? fromEvents : fromHours;
  const isByLabel = filter.environment !== undefined || filter.release !== undefined;
  const matches = `
    SELECT issue, sum(${isByLabel ? 'n + timeless' : 'n'}) AS total, min(first) AS earliest, max(last) AS newest
    FROM (${counts}) GROUP BY issue HAVING total > 0`;
  return { params, events, ownEvents, counts, matches };
}
