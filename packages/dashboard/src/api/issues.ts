import { Hono } from 'hono';
import { mergeIssues, requireIssues, unmergeIssues } from '../merges/change.ts';
import { withMerges } from '../merges/merged-store.ts';
import type { Store } from '../store/store.ts';
import { changeIssues } from '../triage/change.ts';
import { RANGES, readDetail } from '../triage/detail.ts';
import { eraseIssue } from '../triage/erase.ts';
import { listIssues } from '../triage/list.ts';
import { parseJson, readQuery } from './input.ts';
import { presentDetail, presentIssue, presentList } from './present.ts';
import { BULK_CHANGE, CHANGE, DETAIL_QUERY, LIST_QUERY, MERGE, NO_QUERY, UNMERGE } from './schemas.ts';
import type { BulkChange } from './shapes.ts';

/** The routes that list, show and change issues. */
export function issueRoutes(store: Store): Hono {
  return new Hono()
    .get('/issues', async (c) => {
      const { state, cursor, ...query } = readQuery(c, LIST_QUERY);
      return c.json(presentList(await listIssues(withMerges(store), { ...query, states: state, from: cursor })));
    })
    .get('/issues/:id', async (c) => {
      const { range, ...filter } = readQuery(c, DETAIL_QUERY);
      return c.json(presentDetail(await readDetail(withMerges(store), c.req.param('id'), filter, RANGES[range])));
    })
    .post('/issues/merge', async (c) => {
      const id = await mergeIssues(store, parseJson(await c.req.text(), MERGE).ids, Date.now());
      const [issue] = await requireIssues(store, [id]);
      return c.json(presentIssue(issue!));
    })
    .post('/issues/unmerge', async (c) => {
      const ids = await unmergeIssues(store, parseJson(await c.req.text(), UNMERGE).ids);
      return c.json({ issues: (await requireIssues(store, ids)).map(presentIssue) } satisfies BulkChange);
    })
    .patch('/issues/:id', async (c) => {
      const [issue] = await changeIssues(store, [c.req.param('id')], parseJson(await c.req.text(), CHANGE));
      return c.json(presentIssue(issue!));
    })
    .patch('/issues', async (c) => {
      const { ids, ...change } = parseJson(await c.req.text(), BULK_CHANGE);
      return c.json({ issues: (await changeIssues(store, ids, change)).map(presentIssue) } satisfies BulkChange);
    })
    .delete('/issues/:id', async (c) => {
      readQuery(c, NO_QUERY);
      const [issue] = await requireIssues(store, [c.req.param('id')]);
      return c.json(await eraseIssue(store, issue!.id));
    });
}
