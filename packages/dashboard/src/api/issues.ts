import { Hono } from 'hono';
import { mergeIssues, requireIssue, unmergeIssues } from '../merges/change.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { Store } from '../store/store.ts';
import { changeIssues } from '../triage/change.ts';
import { RANGES, readDetail } from '../triage/detail.ts';
import { listIssues } from '../triage/list.ts';
import { readJson, readQuery } from './input.ts';
import { presentDetail, presentIssue, presentList } from './present.ts';
import { BULK_CHANGE, CHANGE, DETAIL_QUERY, LIST_QUERY, MERGE, NO_QUERY, UNMERGE } from './schemas.ts';
import type { ApiIssue, BulkChange } from './shapes.ts';

/** The routes that list, show and change issues. */
export function issueRoutes(stored: Store): Hono<NodeEnv> {
  const store = withMerges(stored);

  return new Hono<NodeEnv>()
    .get('/issues', async (c) => {
      const { state, cursor, ...query } = readQuery(c, LIST_QUERY);
      return c.json(presentList(await listIssues(store, { ...query, states: state, from: cursor })));
    })
    .get('/issues/:id', async (c) => {
      const { range, ...filter } = readQuery(c, DETAIL_QUERY);
      return c.json(presentDetail(await readDetail(store, c.req.param('id'), filter, RANGES[range])));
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
      const [issue] = await changeIssues(stored, [c.req.param('id')], await readJson(c, CHANGE));
      return c.json(presentIssue(issue!));
    })
    .patch('/issues', async (c) => {
      const { ids, ...change } = await readJson(c, BULK_CHANGE);
      return c.json({ issues: (await changeIssues(stored, ids, change)).map(presentIssue) } satisfies BulkChange);
    })
    .delete('/issues/:id', async (c) => {
      readQuery(c, NO_QUERY);
      const { id } = await requireIssue(store, c.req.param('id'));
      return c.json(await store.erase({ issueIds: [id] }));
    });
}
