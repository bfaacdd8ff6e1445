import { Hono } from 'hono';
import { mergeIssues, requireIssue, unmergeIssues } from '../merges/change.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { ChosenState, Issue } from '../store/issue.ts';
import { HOUR } from '../store/limits.ts';
import type { Store } from '../store/store.ts';
import { readJson, readQuery } from './input.ts';
import { presentIssue, toIso } from './present.ts';
import { BULK_CHANGE, CHANGE, DETAIL_QUERY, LIST_QUERY, MERGE, UNMERGE, toCursor } from './schemas.ts';
import { parseSearch } from './search.ts';
import type { ApiIssue, BulkChange, IssueDetail, IssueList, Series } from './shapes.ts';

const RANGES = {
  '24h': { stepMs: HOUR, buckets: 24 },
  '7d': { stepMs: 6 * HOUR, buckets: 28 },
  '30d': { stepMs: 24 * HOUR, buckets: 30 },
};

type Counts = Omit<Series, 'counts'> & { of: (id: string) => number[] };

/** The routes that list, show and change issues. */
export function issueRoutes(stored: Store): Hono<NodeEnv> {
  const store = withMerges(stored);

  async function countOver(range: keyof typeof RANGES, ids: string[]): Promise<Counts> {
    const { stepMs, buckets } = RANGES[range];
    const from = (Math.floor(Date.now() / stepMs) + 1 - buckets) * stepMs;
    const counts = await store.countOverTime(ids, from, stepMs, buckets);
    return { from: toIso(from), stepMs, of: (id: string) => counts[id] ?? Array<number>(buckets).fill(0) };
  }

  async function change(ids: string[], state: ChosenState): Promise<ApiIssue[]> {
    const load = (): Promise<Issue[]> => Promise.all(ids.map((id) => requireIssue(store, id)));
    // An event from a clock that runs a little ahead is already here, and must not count as a regression.
    const at = Math.max(Date.now(), ...(await load()).map(({ lastSeen }) => lastSeen));
    await store.setState(ids, state, Math.ceil(at));
    return (await load()).map(presentIssue);
  }

  return new Hono<NodeEnv>()
    .get('/issues', async (c) => {
      const { q, state, sort, limit, cursor, ...labels } = readQuery(c, LIST_QUERY);
      const filter = { ...parseSearch(q), ...labels };
      const wanted = state && [...new Set(state.includes('open') ? [...state, 'regressed' as const] : state)];
      const [{ items, next }, states] = await Promise.all([
        store.listIssues({ ...filter, states: wanted, sort, limit, from: cursor }),
        store.countIssues(filter),
      ]);
      const ids = items.map(({ id }) => id);
      const trends = await countOver('24h', ids);
      const issues = items.map((issue) => ({ ...presentIssue(issue), trend: trends.of(issue.id) }));
      return c.json({ issues, next: toCursor(next), states } satisfies IssueList);
    })
    .get('/issues/:id', async (c) => {
      const { range } = readQuery(c, DETAIL_QUERY);
      const issue = await requireIssue(store, c.req.param('id'));
      const [{ of, ...steps }, spread] = await Promise.all([countOver(range, [issue.id]), store.getSpread(issue.id)]);
      const series = { ...steps, counts: of(issue.id) };
      return c.json({ ...presentIssue(issue), series, spread } satisfies IssueDetail);
    })
    .post('/issues/merge', async (c) => {
      const id = await mergeIssues(stored, (await readJson(c, MERGE)).ids, Date.now());
      return c.json(presentIssue(await requireIssue(store, id)));
    })
    .post('/issues/unmerge', async (c) => {
      const issues: ApiIssue[] = [];
      for (const id of await unmergeIssues(stored, (await readJson(c, UNMERGE)).ids)) {
        issues.push(presentIssue(await requireIssue(store, id)));
      }
      return c.json({ issues } satisfies BulkChange);
    })
    .patch('/issues/:id', async (c) => {
      const [issue] = await change([c.req.param('id')], (await readJson(c, CHANGE)).state);
      return c.json(issue);
    })
    .patch('/issues', async (c) => {
      const { ids, state } = await readJson(c, BULK_CHANGE);
      return c.json({ issues: await change([...new Set(ids)], state) } satisfies BulkChange);
    });
}
