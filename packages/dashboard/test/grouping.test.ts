import { fingerprint } from '@tracefault/core';
import { expect, test } from 'vitest';
import { useChromium } from '../../../e2e/support/browser.ts';
import { expectAccessible, watchedPage } from '../../../e2e/support/pages.ts';
import { log, post, span, traces } from './requests.ts';
import { failure, serve } from './serving.ts';
import { times } from './store/records.ts';

const profile = useChromium();
const issuesOf = async ({ api }) => (await api('/issues?sort=count&limit=200')).issues;
const counts = async (dashboard) => (await issuesOf(dashboard)).map(({ count }) => count);
const change = ({ url }, action, ids) => post(`${url}/api/issues/${action}`, { ids });

/** The attributes that our SDK gives a span event and a log record, for an error in the function `name`. */
function sdkError(id, name) {
  const source = {
    before: [`function ${name}(user) {`],
    line: '  return user.name;',
    after: ['}', 'export default 1;'],
  };
  const frames = [{ function: name, file: 'user.js', line: 2, column: 15, inApp: true, source }];
  const report = { v: 1, layers: [{ role: 'foreign', type: 'TypeError', message: 'no user', frames }] };
  Object.assign(report, { fingerprint: fingerprint(report), grouping: { version: 2, source: 'unmapped', parts: [] } });
  const partial = { 'exception.type': 'TypeError', 'tracefault.id': id, 'tracefault.fingerprint': report.fingerprint };
  return { partial, whole: { ...partial, 'tracefault.report': JSON.stringify(report) } };
}

test('a renamed function keeps its issue through a restart, also when the span event comes before the report', async () => {
  const first = await serve();
  await first.send([log(sdkError('1', 'greet').whole)]);
  const [{ id }] = await issuesOf(first);
  await first.stop();

  const second = await serve([], {}, first.data);
  await post(`${second.url}/v1/traces`, traces([span(sdkError('2', 'welcome').partial)]));
  await second.send([log(sdkError('2', 'welcome').whole)]);
  await post(`${second.url}/v1/traces`, traces([span(sdkError('3', 'welcome').partial)]));
  expect(await issuesOf(second)).toMatchObject([{ id, count: 3 }]);
});

test('requests that come together with two forms of a new bug begin one issue', async () => {
  const dashboard = await serve();
  await Promise.all(times(8, (n) => dashboard.send([log(sdkError(`${n}`, `name${n}`).whole)])));
  expect(await counts(dashboard)).toEqual([8]);
});

test('twenty hosts that cannot be reached get an issue each, and the rest share one', async () => {
  const dashboard = await serve();
  const refused = (n) =>
    failure('*net.OpError', { 'exception.message': `dial tcp 10.0.0.${n}:443: connect: connection refused` });
  for (const round of [1, 2]) {
    await dashboard.send(
      times(50, (n) => ({ ...refused(n), traceId: '' })),
      { 'telemetry.sdk.language': 'go', round },
    );
  }
  expect(await counts(dashboard)).toEqual([60, ...times(20, () => 2)]);
});

test('fifty endpoints that refuse a call get an issue each, and the rest share one', async () => {
  const dashboard = await serve();
  const refused = (n) => {
    const context = { status: 500, method: 'GET', url: `/page/${'a'.repeat(n + 1)}` };
    const report = { v: 1, layers: [{ role: 'foreign', type: 'AxiosError', message: 'Request failed', context }] };
    return failure('AxiosError', { 'tracefault.id': `call-${n}`, 'tracefault.report': JSON.stringify(report) });
  };
  await dashboard.send(times(55, refused));
  expect(await counts(dashboard)).toEqual([5, ...times(50, () => 1)]);
  expect((await issuesOf(dashboard)).map(({ culprit }) => culprit)).toContain('calling GET /page/a');
});

test('a merge that cannot be made says why, and changes nothing', async () => {
  const dashboard = await serve();
  await dashboard.send([failure('A')]);
  await dashboard.send([failure('B')], { 'service.name': 'mail' });
  const [a, b] = (await issuesOf(dashboard)).map(({ id }) => id);
  for (const [action, ids, status, words] of [
    ['merge', [a, a], 400, 'at least two'],
    ['merge', a, 400, 'a list'],
    ['merge', [a, 'nothing'], 404, 'no issue nothing'],
    ['merge', [a, b], 400, 'one service'],
    ['unmerge', ['nothing'], 404, 'no issue nothing'],
  ]) {
    expect(await (await change(dashboard, action, ids)).json()).toMatchObject({
      status,
      detail: expect.stringContaining(words),
    });
  }
  expect(await counts(dashboard)).toEqual([1, 1]);
});

test('issues are merged in the list, an old link leads to the merge, and its page undoes it', async () => {
  const dashboard = await serve();
  await dashboard.send([failure('First', {}, Date.now() - 1000), failure('Second')]);
  const second = (await issuesOf(dashboard)).find(({ type }) => type === 'Second');
  const { page, complaints } = await watchedPage(profile());
  await page.goto(dashboard.url);
  await page.getByLabel('Select all').check();
  await page.getByRole('button', { name: 'Merge' }).click();
  await page.getByText('2 merged').waitFor();
  await dashboard.send([{ ...failure('Second', {}, Date.now() + 1), body: { stringValue: 'no refund was made' } }]);
  expect(await counts(dashboard)).toEqual([3]);

  await page.goto(`${dashboard.url}/issues/${second.id}`);
  await page.getByText('Merged from 2 issues').waitFor();
  await page.getByText('no refund was made').waitFor();
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Undo the merge' }).click();
  await page.getByText('Merged from').waitFor({ state: 'detached' });
  expect([await counts(dashboard), complaints]).toEqual([[2, 1], []]);
});

test.each([
  ['webjs', 'Error: x\n    at t (https://shop.example/app.js:1:9041)', true],
  ['webjs', 'Error: x\n    at pay (https://shop.example/app.js:14:9)', false],
  ['go', 'goroutine 1 [running]:\nmain.pay()\n\t/app/main.go:12 +0x1d', false],
])(
  'a group is explained, and source maps are suggested only for minified code: %s %j',
  async (language, stack, needsMaps) => {
    const dashboard = await serve();
    await dashboard.send([failure('Error', { 'exception.stacktrace': stack })], { 'telemetry.sdk.language': language });
    const [{ id }] = (await dashboard.api(`/issues/${(await issuesOf(dashboard))[0].id}/events`)).events;
    const { grouped } = await dashboard.api(`/events/${id}`);
    expect(grouped.needsMaps).toBe(needsMaps);
    expect(grouped.reasons.map(({ says }) => says)).toEqual([
      'The error is',
      'They arose in',
      'Without its values, the message says',
    ]);
  },
);

test.each([
  [['--all-failures'], {}],
  [[], { TRACEFAULT_ALL_FAILURES: 'true' }],
])('%j %j makes an issue of an ERROR log', async (flags, env) => {
  const dashboard = await serve(flags, env);
  await dashboard.send([log({}, { eventName: '', severityNumber: 17, body: { stringValue: 'charge failed' } })]);
  expect(await issuesOf(dashboard)).toMatchObject([{ type: 'ErrorLog', title: 'charge failed' }]);
});

test('tracebacks that lose their source lines to the size limit are still grouped apart', async () => {
  const dashboard = await serve();
  const frames = (file) =>
    times(46, (n) => `  File "/app/${file}.py", line ${n + 1}, in step${n}\n    ${'call(x) + '.repeat(30)}1\n`).join(
      '',
    );
  const stack = (file) =>
    times(12, () => `Traceback (most recent call last):\n${frames(file)}KeyError: 1\n`).join(
      '\nThe above exception was the direct cause of the following exception:\n\n',
    );
  await dashboard.send(['a', 'b'].map((file) => failure('KeyError', { 'exception.stacktrace': stack(file) })));
  const issues = await issuesOf(dashboard);
  expect(issues).toHaveLength(2);
  expect((await dashboard.api(`/issues/${issues[0].id}/events`)).events[0].report.omitted.sourceLines).toBeGreaterThan(
    0,
  );
});
