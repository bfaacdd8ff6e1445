// Summaries hold titles and values too. Once events are erased, those of their issues are made anew from what stays.
import { LIMITS } from '../../limits.ts';
import { tallyFacets } from '../../rules/spreads.ts';
import type { Database, Params, Upkeep } from '../database/database.ts';
import { readMarks } from '../database/marks.ts';
import { HOUR_MICROS, escape, micros, unescape } from '../database/values.ts';
import { listEvents } from '../read/events.ts';
import { MOST_IDS, TOUCH_AGAIN, markForRemoval, removeMarked } from '../retention/remove.ts';
import { CARRIED } from '../target/expired.ts';
import { addUsersOf } from '../users.ts';
import { textsOf } from '../write/rows.ts';

const MARK = 'rebuild:';
const ISSUE = `substring(name, ${MARK.length + 1})`;
const LISTED = 'issue IN {ids:Array(String)}';

const USERS = addUsersOf(`occurrences FINAL WHERE ${LISTED} AND user_hash > 0`);
const LIVING = `SELECT DISTINCT issue FROM occurrences FINAL WHERE ${LISTED} AND count > 0`;

/** Marks the issues that a query selects for `rebuildMarked`. A mark outlives a failure. */
export function markForRebuilding(db: Upkeep, issues: string, params: Params): Promise<void> {
  return db.run(`INSERT INTO marks (name) SELECT DISTINCT '${MARK}' || issue FROM (${issues})`, params);
}

/** Nothing says which tallied values an expired event had together, so an issue's remains become those of its samples. */
async function putRemains(db: Database, issue: string, until: number): Promise<void> {
  const filter = { until: (until * HOUR_MICROS) / 1000 };
  const samples = await listEvents(db, unescape(issue), { order: 'newest', limit: 2 * LIMITS.samples, filter });
  const [latest] = samples;
  if (!latest) return;
  const spreads = Array.from(tallyFacets(samples.map(({ facets }) => facets)), ([key, counts]) => {
    const values = Array.from(counts, ([value, count]): [string, number] => [escape(value), count]);
    return ['context', escape(key), values.reduce((sum, [, count]) => sum + count, 0), values];
  });
  const { heading, searchable } = textsOf(latest);
  const texts = [escape(latest.resource.service), heading, searchable];
  await db.insert('remains', [{ issue, until, last: micros(latest.time), latest: texts, spreads }]);
}

/** Rebuilds the marked issues, and resolves to how many had nothing left and are gone. */
export async function rebuildMarked(db: Database): Promise<number> {
  const { upkeep } = db;
  const issuesOf = async (sql: string, params?: Params): Promise<string[]> =>
    (await upkeep.rows<{ issue: string }>(sql, params)).map(({ issue }) => issue);
  const marked = `SELECT DISTINCT ${ISSUE} AS issue FROM marks WHERE startsWith(name, '${MARK}') LIMIT ${MOST_IDS}`;
  let removed = 0;
  for (let ids = await issuesOf(marked); ids.length > 0; ids = await issuesOf(marked)) {
    const { clock, erased } = await readMarks(upkeep);
    const blank = `UPDATE heading = '', searchable = [], tallies = [] WHERE ${LISTED} AND startsWith(id, '${CARRIED}')`;
    await upkeep.alter('occurrences', blank, { ids });
    for (const table of ['hours', 'remains', 'users']) await upkeep.alter(table, `DELETE WHERE ${LISTED}`, { ids });
    await upkeep.run(TOUCH_AGAIN, { ids });
    await upkeep.run(USERS, { ids });

    const living = new Set(await issuesOf(LIVING, { ids }));
    for (const issue of living) await putRemains(db, issue, erased);
    await markForRemoval(
      upkeep,
      ids.filter((id) => !living.has(id)),
      clock,
    );
    await removeMarked(upkeep);
    removed += ids.length - living.size;
    await upkeep.alter('marks', `DELETE WHERE startsWith(name, '${MARK}') AND ${ISSUE} IN {ids:Array(String)}`, {
      ids,
    });
  }
  return removed;
}
