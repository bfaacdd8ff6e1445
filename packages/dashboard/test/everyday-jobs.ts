// Everyday jobs in a real browser, while events arrive and a second person acts.
import { expect, test } from 'vitest';
import { useChromium } from '../../../e2e/support/browser.ts';
import { expectAccessible, watchedPage } from '../../../e2e/support/pages.ts';
import { TRACE_ID, attributes, post, traces } from './requests.ts';
import { failure, serve } from './serving.ts';
import { times } from './store/records.ts';

const WAIT = { timeout: 30_000 };
const TOKEN = 'a-long-enough-token-for-a-test';

let sent = 0;
/** An error of the issue `type`, on no trace. */
const error = (type, values = {}, time = Date.now()) => ({
  ...failure(type, { 'tracefault.id': `e${sent++}`, 'tracefault.fingerprint': type, ...values }, time),
  traceId: '',
  spanId: '',
});

/** `storeFlags` gives the flags for an empty store. */
export function everydayJobs(storeFlags) {
  const profile = useChromium();

  async function begin(records = [], env = {}) {
    const server = await serve(storeFlags(), env);
    if (records.length > 0) await server.send(records);
    const { page, complaints } = await watchedPage(profile());
    const shown = () => page.locator('li.issue-row a strong').allTextContents();
    const issues = async () =>
      Object.fromEntries((await server.api('/issues?limit=200')).issues.map((issue) => [issue.type, issue]));
    return {
      ...{ server, page, complaints, shown, issues },
      button: (name) => page.getByRole('button', { name, exact: true }),
      expectRows: (...types) => expect.poll(shown, WAIT).toEqual(types),
      focused: () => page.evaluate('document.activeElement.textContent'),
      open: async (type, query = '') => page.goto(`${server.url}/issues/${(await issues())[type].id}${query}`),
      merge: (...ids) => server.api('/issues/merge', { method: 'POST', body: JSON.stringify({ ids }) }),
      async search(text) {
        await page.getByRole('searchbox').fill(text);
        await page.keyboard.press('Enter');
      },
    };
  }

  test('a search leaves out what has a minus, and finds what was meant by what is pasted', async () => {
    const said = (type, message, n, values = {}) =>
      error(type, { 'exception.message': message, ...values }, Date.now() - n);
    const { server, page, search, expectRows } = await begin([
      said('Status', 'upstream answered 503', 10),
      said('Host', 'cannot reach 10.0.0.5', 20, { userId: 3 }),
      said('Path', 'no route for /cart', 30, { userId: 33 }),
    ]);
    await page.goto(server.url);
    for (const [text, ...types] of [
      ['-503', 'Host', 'Path'],
      ['-10.0.0.5', 'Status', 'Path'],
      ['-/cart', 'Status', 'Host'],
      ['userId: 3', 'Host'],
      ['"userId": 33,', 'Path'],
      ['“upstream answered”', 'Status'],
    ]) {
      await search(text);
      await expectRows(...types);
    }
  });

  test.for([
    ['answers 200 with a warning', { end: 50, status: 200, at: 40, severityNumber: 13, severity: 'warn' }],
    ['fails after its caller has timed out', { end: 300, status: 500, at: 290, severityNumber: 17, severity: 'error' }],
  ] as const)('a callee that %s is not blamed', async ([, callee]) => {
    const { server, page, search } = await begin();
    const start = Date.now() - 5000;
    const spanOf = (n, name, kind, end, status) => ({
      ...{ traceId: TRACE_ID, spanId: `${n}`.repeat(16), parentSpanId: n > 1 ? `${n - 1}`.repeat(16) : '', name, kind },
      ...{ startTimeUnixNano: `${start + n}000000`, endTimeUnixNano: `${start + end}000000` },
      attributes: attributes(status ? { 'http.response.status_code': status } : {}),
    });
    const call = callee.status === 200 ? spanOf(2, 'GET', 3, 55, 200) : spanOf(2, 'GET', 3, 100);
    const stock = { 'service.name': 'stock' };
    await post(`${server.url}/v1/traces`, traces([spanOf(1, 'POST /order', 2, 110, 500), call]));
    await post(`${server.url}/v1/traces`, traces([spanOf(3, 'GET /stock', 2, callee.end, callee.status)], stock));
    const on = (n) => ({ traceId: TRACE_ID, spanId: `${n}`.repeat(16) });
    await server.send(
      [{ ...error('Callee', {}, start + callee.at), ...on(3), severityNumber: callee.severityNumber }],
      stock,
    );
    await server.send([{ ...error('Caller', { 'exception.message': 'order failed' }, start + 105), ...on(1) }]);

    await page.goto(server.url);
    await search(`traceparent: 00-${TRACE_ID}-${'1'.repeat(16)}-01`);
    await page.getByRole('heading', { level: 1, name: 'order failed' }).waitFor();
    await page.getByRole('link', { name: 'View trace' }).click();
    await page.getByRole('heading', { name: 'It began in shop' }).waitFor();
    expect(await page.locator('.waterfall .error-link').allTextContents()).toEqual([
      'First failure error Caller order failed',
      ` ${callee.severity} Callee failed`,
    ]);

    for (const name of ['GET /stock', 'POST /order']) await page.getByRole('button', { name }).click();
    await page.getByText('span kind').waitFor();
    await page.goBack();
    await page.getByRole('heading', { level: 1, name: 'order failed' }).waitFor();
  });

  test('paging shows no issue twice and skips none, while some recur and others are resolved', async () => {
    const all = times(300, (n) => `T${n}`);
    const { server, page, shown, issues, button } = await begin(
      all.map((type, n) => error(type, {}, Date.now() - 1000 * (n + 1))),
    );
    const ids = await issues();
    const resolve = (...types) =>
      server.patch('/issues', { ids: types.map((type) => ids[type].id), state: 'resolved' });
    const seen = [];
    async function next() {
      seen.push(...(await shown()));
      await page.getByRole('link', { name: 'Next page' }).click();
      await expect.poll(async () => !seen.includes((await shown())[0] ?? seen[0]), WAIT).toBe(true);
    }
    await page.goto(server.url);
    await expect.poll(shown, WAIT).toHaveLength(50);
    await server.send(['T3', 'T60', 'T170', 'T171', 'T250', 'T299'].map((type) => error(type)));
    const moved = button('Show 5 issues (new or moved up)');
    await moved.waitFor();
    await next();
    await resolve('T51', 'T52', 'T53', 'T54', 'T55');
    await page.getByRole('link', { name: 'Resolved 5' }).waitFor();
    await next();

    const { y } = (await moved.boundingBox())!;
    expect(y).toBeLessThan(page.viewportSize()!.height);
    await expectAccessible(page);
    await moved.click();
    await moved.waitFor({ state: 'detached' });
    while (await page.getByRole('link', { name: 'Next page' }).count()) await next();
    seen.push(...(await shown()));
    expect(seen.toSorted()).toEqual(all.toSorted());
  });

  test('nor does it repeat an issue that moves down, or is merged into one further down', async () => {
    const { server, page, shown, issues, merge } = await begin(
      times(60, (n) => error(`T${n}`, {}, Date.now() - 1000 * (n + 1))),
    );
    await page.goto(`${server.url}/?sort=firstSeen`);
    await expect.poll(shown, WAIT).toHaveLength(50);
    const { T2, T55 } = await issues();
    await server.send([error('T1', {}, Date.now() - 3_600_000)]);
    await merge(T2.id, T55.id);
    await page.getByText('2 merged').waitFor();
    expect(await shown()).toEqual(times(50, (n) => `T${n}`));
    await page.getByRole('link', { name: 'Next page' }).click();
    await expect.poll(shown, WAIT).toEqual([50, 51, 52, 53, 54, 56, 57, 58, 59].map((n) => `T${n}`));
  });

  test('going back returns to the same row and scroll, and quick keys all count', async () => {
    const steps = times(6, (n) => error('T40', { step: `s${n}` }, Date.now() - 100_000 - n));
    const { server, page, shown, focused } = await begin([
      ...times(60, (n) => error(`T${n}`, {}, Date.now() - 1000 * n)),
      ...steps,
    ]);
    await page.goto(server.url);
    const link = page.getByRole('link', { name: 'T40' });
    await link.scrollIntoViewIfNeeded();
    const [rows, scroll] = [await shown(), await page.evaluate('scrollY')];
    await page.route('**/api/events/*', (route) => setTimeout(() => route.continue(), 100));
    await link.click();
    await page.keyboard.type('[[[[]');
    await page.locator('.event [aria-busy=false] .fields', { hasText: 's2' }).waitFor();
    await expect.poll(() => page.url(), WAIT).toContain(`event=${steps[2].attributes[2].value.stringValue}`);

    await server.send([error('T59')]);
    await page.goBack();
    await expect.poll(focused, WAIT).toBe('T40 failed');
    expect([await shown(), await page.evaluate('scrollY')]).toEqual([rows, scroll]);
  });

  test('a double click on Resolve resolves, and the focus outlasts each action', async () => {
    const { server, page, issues, open, button, focused, expectRows } = await begin(
      ['A', 'B', 'C'].map((type, n) => error(type, {}, Date.now() - 1000 * n)),
    );
    await open('A');
    await button('Resolve').dblclick({ delay: 150 });
    await page.locator('.badge.resolved').waitFor();
    expect([(await issues()).A.state, await focused()]).toEqual(['resolved', 'Resolve']);
    await page.getByText('More', { exact: true }).click();
    await button('Erase this issue…').click();
    await page.keyboard.press('Escape');
    await expect.poll(focused, WAIT).toBe('More');
    await button('Add a note').click();
    await page.keyboard.type('mine');
    await button('Save').click();
    await expect.poll(focused, WAIT).toMatch(/note$/);

    await page.goto(server.url);
    await page.keyboard.type('jx');
    await button('Resolve').dblclick({ delay: 150 });
    await expectRows('C');
    await expect.poll(focused, WAIT).toBe('C failed');
    expect(Object.values(await issues()).map(({ state }) => state)).toEqual(['resolved', 'resolved', 'open']);
  });

  test("undoing a merge while reading a part's event shows this issue's event", async () => {
    const { page, issues, open, merge, button, server } = await begin([
      error('Head', { whose: 'head' }, Date.now() - 2000),
      error('Part', { whose: 'part' }),
    ]);
    const { Head, Part } = await issues();
    const [{ id }] = (await server.api(`/issues/${Part.id}/events`)).events;
    const expectEvent = (whose) => page.locator('.event .fields', { hasText: whose }).first().waitFor();
    for (const query of ['', `?event=${id}`]) {
      await merge(Head.id, Part.id);
      await open('Part', query);
      await expectEvent('part');
      await button('Undo the merge').click();
      await expectEvent('head');
      await page.getByRole('link', { name: 'Issues', exact: true }).click();
    }
  });

  test('a merge says which mute holds, and undoing it after that has run out leaves open issues with their notes', async () => {
    const { server, page, issues, button, expectRows } = await begin([error('A', {}, Date.now() - 2000), error('B')]);
    const { A, B } = await issues();
    await server.patch(`/issues/${A.id}`, { state: 'muted', note: 'of A' });
    await server.patch(`/issues/${B.id}`, { state: 'muted', forEvents: 1, note: 'of B' });
    await page.goto(`${server.url}/?state=muted`);
    await page.getByLabel('Select all').check();
    await button('Merge').click();
    await page.getByText('which is muted for 1 more event: of their conditions, the first to end holds').waitFor();

    await server.send([error('B')]);
    await page.goto(`${server.url}/issues/${A.id}`);
    await button('Edit the note').click();
    await button('Save').click();
    await button('Edit the note').waitFor();
    await button('Undo the merge').click();
    await button('Undo the merge').waitFor({ state: 'detached' });
    await page.getByRole('link', { name: 'Issues', exact: true }).click();
    await expectRows('B', 'A');
    expect(await issues()).toMatchObject({ A: { state: 'open', note: 'of A' }, B: { state: 'open', note: 'of B' } });
  });

  test('the second to edit a note is warned, and neither text is lost', async () => {
    const { server, page, issues, open, button } = await begin([error('A')]);
    await open('A');
    await button('Add a note').click();
    await page.keyboard.type('second');
    await server.patch(`/issues/${(await issues()).A.id}`, { note: 'first' });
    await button('Save').click();
    await page.getByText('somebody else changed this note').waitFor();
    expect((await issues()).A.note).toBe('first');
    await expectAccessible(page);
    await button('Keep both').click();
    await button('Save').click();
    await button('Edit the note').waitFor();
    expect((await issues()).A.note).toBe('first\n\nsecond');
  });

  test('the controls match the rows after going back, and after a click on a tab', async () => {
    const { server, page, expectRows } = await begin([error('Alpha'), error('Beta', {}, Date.now() - 5000)]);
    const time = page.getByLabel('Time', { exact: true });
    await page.goto(server.url);
    await time.selectOption({ label: 'Between…' });
    await page.getByLabel('Until').fill('2020-01-01T10:00');
    await expectRows();
    await page.goBack();
    await expectRows('Alpha', 'Beta');
    expect(await page.getByLabel('Until').inputValue()).toBe('');
    await page.goBack();
    await expect.poll(() => time.inputValue(), WAIT).toBe('');

    await page.getByRole('searchbox').fill('beta');
    await page.getByRole('link', { name: 'All' }).click();
    await expectRows('Beta');
    await page.getByRole('searchbox').fill('unsent');
    await page.goBack();
    await expectRows('Alpha', 'Beta');
    expect(await page.getByRole('searchbox').inputValue()).toBe('');

    await page.setViewportSize({ width: 320, height: 600 });
    const { x, width } = (await page.getByRole('link', { name: 'All' }).boundingBox())!;
    expect(x + width).toBeLessThan(320);
  });

  test('what is erased leaves the pages that are open', async () => {
    const of = (user, type, time) =>
      error(
        type,
        {
          'exception.message': `for ${user}`,
          'tracefault.report': JSON.stringify({
            v: 1,
            layers: [{ type, message: `for ${user}` }],
            context: { user: { id: user } },
          }),
        },
        time,
      );
    const { server, page, open } = await begin([
      of('bob', 'Shared', Date.now() - 1000),
      of('ann', 'Shared'),
      of('ann', 'Own'),
    ]);
    await open('Shared');
    const [list, own] = [await profile().newPage(), await profile().newPage()];
    await list.goto(server.url);
    await list.getByLabel('Select all').check();
    await own.goto(await list.getByRole('link', { name: 'Own' }).evaluate((link) => link.href));
    const showsAnn = () =>
      Promise.all([page, list, own].map(async (each) => (await each.content()).includes('for ann')));
    await expect.poll(showsAnn, WAIT).toEqual([true, true, true]);
    expect(await server.api('/events?q=user.id:ann', { method: 'DELETE' })).toEqual({ events: 2, issues: 1 });
    await expect.poll(showsAnn, WAIT).toEqual([false, false, false]);
    await page.locator('.event', { hasText: 'for bob' }).waitFor();
  });

  test('the first screen says how to install, and every page says when the server has stopped', async () => {
    const { server, page } = await begin();
    await page.goto(`${server.url}/no/such/page`);
    await page.getByRole('link', { name: 'Back to the issues' }).click();
    await page.getByText('npm install').waitFor();
    await page.getByText('Listening').waitFor();
    const trace = await profile().newPage();
    await post(`${server.url}/v1/traces`, traces([{ traceId: TRACE_ID, spanId: '1'.repeat(16), name: 'work' }]));
    await trace.goto(`${server.url}/traces/${TRACE_ID}`);
    await trace.getByRole('heading', { name: 'work' }).waitFor();
    await server.stop();
    for (const each of [page, trace]) await each.getByText('The server is not answering').waitFor();
    expect(await page.getByText('Listening').count()).toBe(0);
  });

  test('whoever is signed in sees the ingest key, keeps a draft over a lost session, and can sign out', async () => {
    const { server, page, open, button } = await begin([error('A')], { TRACEFAULT_TOKEN: TOKEN });
    async function signIn() {
      await page.getByLabel('Token').fill(TOKEN);
      await page.keyboard.press('Enter');
    }
    await open('A');
    await signIn();
    await button('Add a note').click();
    await page.keyboard.type('half a thought');
    await profile().clearCookies();
    await button('Save').click();
    await signIn();
    expect(await page.getByRole('textbox', { name: 'Note' }).inputValue()).toBe('half a thought');

    await page.getByRole('link', { name: 'Setup' }).click();
    const key = await page
      .locator('section', { has: page.getByRole('heading', { name: 'Ingest key' }) })
      .locator('pre')
      .textContent();
    expect((await server.send([error('B')], undefined, { authorization: `Bearer ${key}` })).status).toBe(200);
    await expectAccessible(page);

    const [{ name, value }] = await profile().cookies();
    await button('Sign out').click();
    await page.getByLabel('Token').waitFor();
    expect(await page.content()).not.toContain(key);
    expect((await fetch(`${server.url}/api/issues`, { headers: { cookie: `${name}=${value}` } })).status).toBe(401);
    await signIn();
    await page.goBack();
    await button('Add a note').waitFor();
  });
}
