// The jobs of an on-call engineer, done in a real browser on the demo's week. TRACEFAULT_SCREENSHOTS names a folder for pictures.
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { useChromium } from '../../../e2e/support/browser.ts';
import { expectAccessible, watchedPage } from '../../../e2e/support/pages.ts';
import { BUGS } from '../../../examples/shop/history/bugs.ts';
import { occurrenceOf, sendHistory, sendOccurrences } from '../../../examples/shop/history/history.ts';
import { serve, webhook } from './serving.ts';

const WAIT = { timeout: 30_000 };
const bugOf = (type) => BUGS.find(({ layers }) => layers[0].type === type);

/** `storeFlags` gives the flags for an empty store. */
export function triageJobs(storeFlags) {
  const profile = useChromium();

  async function begin(flags = []) {
    const server = await serve([...storeFlags(), ...flags]);
    const now = Date.now();
    await sendHistory(server.url, now);
    const { page, complaints } = await watchedPage(profile());
    await page.goto(server.url);
    const rows = page.locator('li.issue-row');
    const row = (type) => rows.filter({ has: page.locator('a strong', { hasText: new RegExp(`^${type}$`) }) });
    return {
      ...{ server, page, complaints, now, row },
      expectRows: (...types) => expect.poll(() => rows.locator('a strong').allTextContents(), WAIT).toEqual(types),
      expectFigure: (name, text) =>
        expect.poll(() => page.locator('.figures div', { hasText: name }).locator('dd').textContent(), WAIT).toBe(text),
      choose: (label, option) => page.getByLabel(label, { exact: true }).selectOption({ label: option }),
      async search(text) {
        await page.getByRole('searchbox').fill(text);
        await page.keyboard.press('Enter');
      },
      async more(action) {
        await page.getByText('More', { exact: true }).click();
        await page.getByRole('button', { name: action }).click();
      },
      /** Sends events of a bug that happen now, in the latest release or with a sender's attributes replaced. */
      async happen(type, events, replaced = (text) => text, environment = 'production') {
        const spell = { from: 0, to: 0, events, environment, seed: Math.random() };
        const all = Array.from({ length: events }, (_, n) => occurrenceOf(bugOf(type), spell, n, Date.now() + 100));
        await sendOccurrences(server.url, JSON.parse(replaced(JSON.stringify(all))));
      },
      /** Checks the view in both themes and at both widths. */
      async look(name) {
        await expectAccessible(page);
        const folder = process.env.TRACEFAULT_SCREENSHOTS;
        for (const width of folder ? [375, 1280] : []) {
          await page.setViewportSize({ width, height: 800 });
          await page.screenshot({ path: join(folder, `${name}-${width}.png`), fullPage: true });
        }
      },
    };
  }

  test('the numbers are true', async () => {
    const { page, row, choose, expectRows, expectFigure, look, complaints } = await begin();
    await row('Unavailable').getByText('12 min ago').waitFor();
    const tallest = (type) =>
      row(type)
        .locator('rect')
        .evaluateAll((bars) => Math.max(...bars.map((bar) => bar.height.baseVal.value)));
    expect(await tallest('Timeout')).toBeGreaterThan(8 * (await tallest('RateLimited')));
    await look('list');

    await choose('Environment', 'production');
    await expectRows('TypeError', 'Timeout', 'Invalid', 'RangeError', 'NotFound', 'RateLimited', 'Unavailable');
    expect(await row('Unavailable').textContent()).toMatch(/90of 330.*2 d ago/);
    await look('list-filtered');
    await row('Unavailable').getByRole('link').click();
    await expectFigure('Events', '90');
    await expectFigure('Last seen', '2 d ago');
    await expectFigure('Last release', '2.3.1');
    await page.getByRole('img', { name: /^(8\d|90) events since/ }).waitFor();
    await page.getByText('2.3.1 · production').waitFor();
    expect(await page.getByRole('button', { name: 'Newer' }).getAttribute('aria-disabled')).toBe('true');
    expect(await page.locator('.spread').allTextContents()).toContain('environmentproduction100%');
    await page.getByText('During GET /orders/:id').waitFor();
    expect(await page.getByText('first failure').count()).toBe(0);
    await look('issue-filtered');
    await page.getByRole('link', { name: 'Show all 330 events' }).click();
    await page.getByText('2.4.0 · staging').waitFor();

    await page.getByRole('link', { name: 'Issues' }).click();
    await choose('Sort by', 'Most users');
    await expect
      .poll(() => page.locator('li .users').allTextContents(), WAIT)
      .toEqual(['313 users', '≥ 100 users', '60 users', '35 users', '8 users', '', '']);
    await row('Timeout').getByRole('link').click();
    await page.getByText('4,989 of all 5,120 events were only counted').waitFor();
    expect(await page.locator('.spread', { hasText: 'userId' }).getByRole('link').first().textContent()).toMatch(
      /^u\d+2%$/,
    );
    await look('issue-storm');
    expect(complaints).toEqual([]);
  });

  test('finding: by time, release, id and any attribute, down to the browser and the line', async () => {
    const { page, now, row, search, choose, expectRows, expectFigure, look, complaints } = await begin([
      '--source-url',
      'https://code.test/{service}/blob/v{release}/{file}#L{line}',
    ]);
    await choose('Time', 'Last hour');
    await expectRows('TypeError', 'Timeout', 'Invalid', 'Unavailable');
    await choose('Time', 'Between…');
    const local = (hoursAgo) =>
      new Date(now - hoursAgo * 3_600_000).toLocaleString('sv').replace(' ', 'T').slice(0, 16);
    await page.getByLabel('From').fill(local(20.1));
    await page.getByLabel('Until').fill(local(19.95));
    await row('RateLimited').waitFor();
    await expect.poll(() => row('TypeError').count(), WAIT).toBe(0);
    await look('list-between');
    await choose('Time', 'Any time');

    await choose('Release', '2.4.0');
    await page.getByLabel('New in this release').check();
    await expectRows('TypeError');
    await look('list-new');
    await row('TypeError').getByRole('link').click();
    await expectFigure('First release', '2.4.0');

    const bug = bugOf('Unavailable');
    const { id, traceId } = occurrenceOf(bug, bug.spells[0], 7, now);
    for (const pasted of [id, traceId]) {
      await page.getByRole('link', { name: 'Issues' }).click();
      await search(pasted);
      await page.getByRole('heading', { name: 'cannot reserve order 4007' }).waitFor();
    }
    await expectFigure('First release', '2.3.0');
    await expectFigure('Last release', '2.4.0');
    await page.getByText('Node.js 22.22.0').waitFor();
    const link = page.getByRole('link', { name: 'Open src/stock.ts:18' });
    expect(await link.getAttribute('href')).toBe('https://code.test/checkout/blob/v2.3.0/src/stock.ts#L18');
    await look('issue-found');
    await page.goBack();

    for (const [text, ...types] of [
      ['userId:u300', 'TypeError'],
      ['http.route:/profile', 'NotFound'],
      ['host.name:search-2', 'Timeout'],
      ['code:ECONNREFUSED', 'Unavailable'],
      ['browser:Safari', 'RangeError'],
      ['SocketError', 'Unavailable'],
      ['-service:thumbnails -service:checkout -service:web', 'Timeout', 'NotFound', 'RateLimited'],
      ['browser:Safari', 'RangeError'],
    ]) {
      await search(text);
      await expectRows(...types);
    }
    await row('RangeError').getByRole('link').click();
    await expect.poll(() => page.locator('.platform .badge').allTextContents(), WAIT).toEqual(['iOS', 'Safari 18']);
    expect(complaints).toEqual([]);
  });

  test('acting: resolving ahead of a deploy, muting for a while, and leaving a note', async () => {
    const { server, page, row, more, happen, look, complaints } = await begin();
    const expectBadge = (text) =>
      expect.poll(() => page.locator('.page-head [role=status]').textContent(), WAIT).toMatch(text);
    await row('TypeError').getByRole('link').click();
    await page.getByText('More', { exact: true }).click();
    await look('menu');
    await page.keyboard.press('Escape');
    await more('Resolve in the next release');
    await expectBadge(/^resolved in the next release$/);
    await happen('TypeError', 1);
    await page.getByText('401', { exact: true }).waitFor();
    await expectBadge(/^resolved in the next release$/);
    await happen('TypeError', 1, (text) => text.replaceAll('2.4.0', '2.4.1'));
    await expectBadge(/^regressed$/);

    await more('Mute for 10 more events');
    await expectBadge(/^muted for 10 more events$/);
    await happen('TypeError', 9);
    await expectBadge(/^muted for 1 more event$/);
    await happen('TypeError', 1);
    await expectBadge(/^$/);
    await more('Mute for 1 hour');
    await expectBadge(/^muted until /);
    await look('muted');
    await server.patch(new URL(page.url()).pathname, { state: 'muted', until: '2s' });
    await expectBadge(/^$/);

    await page.getByRole('button', { name: 'Add a note' }).click();
    await page.keyboard.type('Mine. <b>See</b> [x](y)\nsecond line');
    await look('note');
    await page.getByRole('button', { name: 'Save' }).click();
    await page.getByRole('button', { name: 'Edit the note' }).waitFor();
    await page.reload();
    expect(await page.locator('.note p').innerText()).toBe('Mine. <b>See</b> [x](y)\nsecond line');
    expect(complaints).toEqual([]);
  });

  test('erasing a user and an issue, after being asked', async () => {
    const { server, page, row, search, more, look } = await begin();
    await search('userId:u8');
    await page.getByRole('button', { name: 'Erase these events' }).click();
    await page.getByText(/\d+ events in 6 issues have it/).waitFor();
    await look('erase');
    await page.getByRole('button', { name: 'Cancel' }).click();
    expect((await server.api('/issues?q=userId:u8')).issues).toHaveLength(6);
    await page.getByRole('button', { name: 'Erase these events' }).click();
    await page.getByRole('button', { name: 'Erase for good' }).click();
    await page.getByText('Erased 13 events.').waitFor();
    await page.getByText('No issues match').waitFor();

    await search('');
    await row('NotFound').getByRole('link', { name: 'u7@example.com' }).click();
    await more('Erase this issue');
    await page.getByText('all of its 21 events').waitFor();
    await page.getByRole('button', { name: 'Erase for good' }).click();
    await row('TypeError').waitFor();
    expect(JSON.stringify(await server.api('/issues'))).not.toContain('example.com');
  });

  test('an issue that gets worse in production is announced once, with a link to it', async () => {
    const hook = await webhook();
    const { page, happen, look } = await begin([...hook.flags, '--alert-environments', 'production']);
    const spikes = () => hook.messages.filter(({ change, text }) => change === 'spike' && !text.includes('TypeError'));
    const heard = (count) => vi.waitFor(() => expect(spikes()).toHaveLength(count), 60_000);
    await heard(1);
    await happen('RateLimited', 50, undefined, 'staging');
    await happen('Timeout', 50);
    await happen('NotFound', 30);
    await heard(2);
    expect(spikes().map(({ text }) => /```\n(\w+)/.exec(text)[1])).toEqual(['Timeout', 'NotFound']);
    await page.goto(spikes()[1].url);
    await page.getByRole('heading', { level: 1, name: 'no address' }).waitFor();
    await look('alerted');
  });
}
