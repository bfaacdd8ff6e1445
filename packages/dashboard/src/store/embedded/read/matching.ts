// A filter as SQL. Most cells are known from their sums to pass as a whole or by one term, and only the others have
// their events looked at: those that a time cuts through, or in which several terms vary.
import { hasTerms, type EventFilter } from '../../filter.ts';
import { HOUR } from '../../limits.ts';
import { Bindings, type Value } from '../database/connection.ts';
import { packTerms, shorten } from '../write/cells.ts';

/** The parts of a statement that a filter makes. Only the number of terms changes their text. */
export interface Matching {
  /** What the statement binds. */
  values: Value[];
  /** Adds a value to those, and gives its placeholder. */
  bind: (value: Value) => string;
  since: string;
  until: string;
  /** Begins the statement. It names `passing`, the slices that pass. */
  slices: string;
  /** Begins it with `passing` and `candidates`, the cells in which an occurrence may pass. */
  candidates: string;
  /** Begins it with those and `weighed`, the cells in which some do: `weight` of them. */
  weighed: string;
  /** Whether a row of `events` has the terms, and how many of its occurrences do. */
  hasTerms: string;
  weight: string;
  /** Passes the rows of `events` that lie in a cell, and within the filter's time. */
  within: (cell: string) => string;
}

// The index is ordered by hour first, so a term is looked up in each hour that there is.
const postedHours = (from: string, to: string): string => `
  posted(hour) AS (
    SELECT min(hour) FROM postings WHERE hour >= ${from}
    UNION ALL SELECT (SELECT min(hour) FROM postings WHERE hour > posted.hour) FROM posted WHERE hour < ${to}
  )`;

/** Turns a filter on all issues, or on some, into SQL. */
export function matching(filter: EventFilter, ids?: readonly string[], { values, bind } = new Bindings()): Matching {
  const { terms = [], notTerms = [] } = filter;
  const times = [filter.since ?? -Infinity, filter.until ?? Infinity];
  const [fromHour, toHour] = times.map((time) => bind(Math.floor(time / HOUR))) as [string, string];
  const conditions = [...terms, ...notTerms].map((term, index) => ({
    name: `passing${index}`,
    isWanted: index < terms.length,
    term: bind(shorten(term)),
    bytes: bind(packTerms([term])),
  }));
  const [since, until] = times.map(bind) as [string, string];

  const label = (name: string, wanted: string | undefined, unwanted: readonly string[] = []): string =>
    `${name} = ifnull(${bind(wanted ?? null)}, ${name}) AND ${name} NOT IN (SELECT atom FROM json_each(${bind(unwanted)}))`;
  const slices = `
    WITH RECURSIVE passing AS NOT MATERIALIZED (
      SELECT slices.*, issues.id FROM issues JOIN slices ON issue = issues.n
      WHERE last_seen >= ${since} AND last >= ${since} AND first < ${until}
      AND ${label('environment', filter.environment, filter.notEnvironments)}
      AND ${label('release', filter.release, filter.notReleases)}
      ${ids ? `AND issues.id IN (SELECT atom FROM json_each(${bind(ids)}))` : ''}
    )`;

  const passes = (bytes: string): string =>
    ['1', ...conditions.map((each) => `instr(${bytes}, ${each.bytes}) ${each.isWanted ? '>' : '='} 0`)].join(' AND ');
  const weight = `((${passes('terms')}) + iif(events.count > 1 AND ${passes('substr(terms, 1, shared)')}, events.count - 1, 0))`;
  const within = (cell: string): string => `
    events.issue = ${cell}.issue AND events.slice = ${cell}.slice
    AND time BETWEEN max(${cell}.first, ${since}) AND ${cell}.last AND time < ${until}`;

  const counts = conditions.map(({ name, term, isWanted }) => {
    const posted = `ifnull((SELECT count FROM postings WHERE hour = cells.hour AND term = ${term} AND slice = cells.slice), 0)`;
    return `, ${isWanted ? posted : `kept - ${posted}`} AS ${name}`;
  });
  const beginsAtTerm = terms.length > 0 && !ids;
  const cells = beginsAtTerm
    ? `posted CROSS JOIN postings ON postings.hour = posted.hour AND term = ${conditions[0]!.term}
       CROSS JOIN passing ON n = postings.slice CROSS JOIN cells ON cells.slice = n AND cells.hour = posted.hour`
    : `passing CROSS JOIN cells ON slice = n AND hour BETWEEN ${fromHour} AND ${toHour}`;
  const names = conditions.map(({ name }) => name);
  const candidates = `${slices}, ${postedHours(fromHour, toHour)},
    counted AS ${hasTerms(filter) ? 'MATERIALIZED' : 'NOT MATERIALIZED'} (
      SELECT id, issue, environment, release, cells.* ${counts.join('')} FROM ${cells}
      WHERE cells.last >= ${since} AND cells.first < ${until}
    ),
    candidates AS NOT MATERIALIZED (SELECT * FROM counted WHERE ${['1', ...names].join(' AND ')})`;

  const isUncut = `first >= ${since} AND last < ${until}`;
  // A cell whose events have expired cannot be cut, and counts whole.
  const whenKnown = hasTerms(filter)
    ? `${isUncut} AND ${names.map((name) => `(${name} < kept)`).join(' + ')} < 2 THEN min(kept, ${names.join()})`
    : `${isUncut} OR kept < count THEN count`;
  const weighed = `${candidates},
    scaled AS MATERIALIZED (
      SELECT id, issue, environment, release, hour, first, last, CASE WHEN ${whenKnown}
        ELSE (SELECT total(${weight}) FROM events WHERE ${within('candidates')}) END AS weight
      FROM candidates
    ),
    weighed AS (SELECT * FROM scaled WHERE weight > 0)`;

  return { values, bind, since, until, slices, candidates, weighed, hasTerms: passes('terms'), weight, within };
}
