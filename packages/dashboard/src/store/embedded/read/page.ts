// The list as one statement. Without a filter on events it walks an index, and costs the same for any number of issues.
import { isNarrowing } from '../../filter.ts';
import type { IssueState } from '../../issue.ts';
import { presentStateSql } from '../../rules/state.ts';
import { sumStates, type Page, type PageQuery, type Reading, type Selection } from '../../selection.ts';
import { Bindings, exactly, readRow, type Connection } from '../database/connection.ts';
import { selectMatches } from './aggregates.ts';
import { USERS, getIssues, lastReopening, wordSql } from './issues.ts';
import { matching } from './matching.ts';

const SORTS = { lastSeen: 'latest', firstSeen: 'earliest', count: 'total' };
const MERGED = 'IN (SELECT issue FROM merges)';

type Row = [id: string, reading: number, count: number, firstSeen: number, lastSeen: number];

/** Selects the issues that pass, each with its reading and with the figures of its occurrences that pass. */
function selectPassing(db: Connection, selection: Selection, bindings: Bindings): string {
  const { bind } = bindings;
  const words = wordSql(db, selection, bindings);
  const presentState = presentStateSql(lastReopening(), bind(Date.now()), (name) => {
    // The condition's quotes are stored with escapes.
    return `(replace(condition, '\\"', '"') ->> '${name}')`;
  });
  const notIn = (column: string, list: readonly string[]): string | false =>
    list.length > 0 && `ifnull(${column}, '') NOT IN (SELECT atom FROM json_each(${bind(list)}))`;

  function select(reading: Reading, index: number): string {
    const { service, firstRelease, events } = reading;
    const conditions = [
      service !== undefined && `service = ${bind(service)}`,
      firstRelease !== undefined && `first_release = ${bind(firstRelease)}`,
      notIn('service', reading.notServices),
      notIn('first_release', reading.notFirstReleases),
      reading.needsWords && `NOT ${words.lacks}`,
      `NOT ${words.excluded}`,
    ];
    const [figures, source] = isNarrowing(events)
      ? [
          'total, earliest, latest',
          `(${selectMatches(events, matching(events, undefined, bindings))}) CROSS JOIN issues ON n = issue`,
        ]
      : ['count AS total, first_seen AS earliest, last_seen AS latest', 'issues'];
    return `
      SELECT issues.id, ${index} AS reading, ${figures}, plain_state, ifnull(plain_state, ${presentState}) AS state
      FROM ${source} WHERE ${conditions.filter(Boolean).join(' AND ')}`;
  }

  const [only, ...others] = selection.readings.map(select);
  if (others.length === 0) return only!;
  return `
    SELECT id, min(reading) AS reading, total, earliest, latest, plain_state, state
    FROM (${[only, ...others].join(' UNION ALL ')}) GROUP BY id`;
}

/** Answers `Store.pageIssues`. */
export function pageIssues(db: Connection, selection: Selection, { states, sort, limit, from }: PageQuery): Page {
  const { readings, words = [], notWords = [] } = selection;
  const bindings = new Bindings();
  const { bind } = bindings;
  const isByIndex = readings.length === 1 && !isNarrowing(readings[0]!.events) && words.length + notWords.length === 0;
  const passing = selectPassing(db, selection, bindings);
  const order = sort === 'users' ? `(SELECT ${USERS} FROM issues WHERE id = passing.id)` : SORTS[sort];
  const after = from ? `AND (${order}, id) < (${bind(from.value)}, ${bind(from.id)})` : '';
  const among = states ? `AND state IN (SELECT atom FROM json_each(${bind(states)}))` : '';
  const sql = `
    WITH passing AS ${isByIndex ? 'NOT' : ''} MATERIALIZED (${passing})
    SELECT json_group_array(json_array(id, reading, total, ${exactly('earliest')}, ${exactly('latest')})) AS value FROM (
      SELECT * FROM passing WHERE id NOT ${MERGED} ${among} ${after} ORDER BY ${order} DESC, id DESC LIMIT ${bind(limit)}
    )
    UNION ALL SELECT json_group_array(json_array(state, n)) FROM (
      SELECT plain_state AS state, count(*) AS n FROM passing WHERE plain_state IS NOT NULL GROUP BY plain_state
      UNION ALL SELECT state, count(*) FROM passing WHERE plain_state IS NULL GROUP BY state
      UNION ALL SELECT state, -count(*) FROM passing WHERE id ${MERGED} GROUP BY state
    )`;
  const [rows, counts] = db.list(sql, ...bindings.values) as [unknown[][], [IssueState, number][]];

  const found = rows.map(readRow<Row>);
  const ids = found.map(([id]) => id);
  const issues = new Map(getIssues(db, ids).map((issue) => [issue.id, issue]));
  const selected = found.map(([id, reading, count, firstSeen, lastSeen]) => {
    return { issue: issues.get(id)!, matched: { count, firstSeen, lastSeen }, events: readings[reading]!.events };
  });
  return { selected, states: sumStates(counts) };
}
