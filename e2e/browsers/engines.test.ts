import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { APP, arrival } from '../../packages/browser/test/site.ts';
import { ENGINES, type Tab } from '../support/browser-engines.ts';
import { type Build, buildSite, serveSite } from '../support/browser-site.ts';
import { type Behaviour, type Log, startCollector } from '../support/collector.ts';

const builds: Build[] = [];
const tabs: Record<string, Tab> = {};

beforeAll(async () => {
  builds.push(await buildSite(APP), await buildSite(APP, { PADDING: 'another build' }));
  for (const [name, launch] of Object.entries(ENGINES)) tabs[name] = await launch();
});
afterAll(async () => {
  for (const build of builds) build.remove();
  await Promise.all(Object.values(tabs).map((tab) => tab.quit()));
});

/** Opens the app on an origin of its own, and so with empty storage. */
async function visit(
  engine: string,
  { build = builds[0], options = {}, path = '/', behaviour = undefined as Behaviour | undefined } = {},
) {
  const [tab, site, collector] = [tabs[engine], await serveSite(build.dir), await startCollector(behaviour)];
  onTestFinished(async () => {
    await tab.goto('about:blank');
    site.stop();
  });
  const settings = { service: 'web', endpoint: collector.url, ...options };
  const load = async () => {
    await tab.goto(site.url + path);
    await tab.evaluate(`start(${JSON.stringify(settings)})`);
  };
  await load();
  return { tab, site, collector, settings, load };
}

describe.each(Object.keys(ENGINES))('%s', (engine) => {
  test('reports errors, rejections and failed loads, and those of a worker, once each', async () => {
    const { tab, collector, settings } = await visit(engine);
    await tab.evaluate(`(throwSoon('thrown'), reject(new Error('rejected')), capture(profileFailure()),
      document.body.append(Object.assign(new Image(), { src: '/gone.png' })),
      [{ options: ${JSON.stringify(settings)} }, { how: 'throw' }, { how: 'reject' }].forEach(
        function (message) { this.postMessage(message); }, 
        window.worker = Object.assign(startWorker(), { onerror: (event) => event.preventDefault() })))`);
    await arrival(collector, 6);
    expect(await tab.evaluate('flush()')).toBe(true);
    expect(
      collector
        .messages()
        .map(String)
        .toSorted((a, b) => +a.includes('gone') - +b.includes('gone') || a.localeCompare(b)),
    ).toEqual([
      'load profile: user 42 not found: no such row',
      'rejected',
      'rejected in a worker',
      'thrown',
      'thrown in a worker',
      expect.stringContaining('gone.png'),
    ]);
  });

  test.each(['fetch', 'xhr'])(
    "puts an error after a failed %s on that request's trace, with breadcrumbs and no token",
    async (send) => {
      const { tab, site, collector } = await visit(engine, {
        path: '/?token=SECRET#SECRET',
        options: { propagateTo: ['/'] },
      });
      await tab.click('#preview');
      await tab.evaluate(`void ${send}('/api/500?k=SECRET').then(() => fail('failed'))`);
      const [{ traceId, report }] = await arrival(collector, 1);
      expect(site.requests[0].headers.traceparent).toContain(`00-${traceId}-`);
      expect(JSON.stringify(report.breadcrumbs)).toMatch(/#preview.*\/api\/500/);
      expect(collector.requests.map(({ body }) => body).join()).not.toContain('SECRET');
    },
  );

  test('delivers an error from the moment that the page is left', async () => {
    const { tab, site, collector } = await visit(engine);
    await tab.evaluate(`addEventListener('pagehide', () => capture(new Error('leaving')))`);
    await tab.goto(`${site.url}/api/200`);
    expect((await arrival(collector, 1))[0].body).toBe('leaving');
  });

  test('keeps an error through a 503 and a reload', async () => {
    const { tab, site, collector, load } = await visit(engine, {
      behaviour: (_, response) => response.writeHead(503).end(),
    });
    expect(await tab.evaluate(`(capture(new Error('kept')), flush(300))`)).toBe(false);
    await tab.goto(`${site.url}/api/200`);
    await load();
    collector.behaviour = undefined;
    expect((await arrival(collector, 1))[0].body).toBe('kept');
  });
});

test.each([
  ["the engine's own TypeError", (tab: Tab) => tab.click('#total'), ['priceOf', 'totalOf', 'showTotal']],
  ['a wrapped fault', (tab: Tab) => tab.click('#profile'), ['loadProfile', 'findUser', 'loadProfile', 'showProfile']],
])('%s has the same original frames and fingerprint in every engine and in two builds', async (_, cause, expected) => {
  const seen: Record<string, Log> = {};
  const bundles = new Set();
  for (const engine of Object.keys(ENGINES)) {
    for (const [index, build] of builds.entries()) {
      const { tab, collector } = await visit(engine, { build, options: { sourcemaps: true } });
      bundles.add(await tab.evaluate(`document.querySelector('script[src]').getAttribute('src')`));
      await cause(tab);
      [seen[`${engine}, build ${index + 1}`]] = await arrival(collector, 1);
    }
  }
  expect(bundles.size).toBe(2);

  // Columns are left out: engines point at different parts of one expression.
  const framesOf = ({ report }: Log) =>
    report.layers.flatMap((layer) => layer.frames ?? []).filter((frame) => frame.inApp);
  const essence = (log: Log) => ({
    frames: framesOf(log).map((frame) => [frame.function, frame.file, frame.line, frame.source?.line]),
    fingerprint: log.attributes['tracefault.fingerprint'],
    grouping: log.report.grouping,
  });
  const [first] = Object.values(seen);
  expect(framesOf(first).map((frame) => frame.function)).toEqual(expected);
  expect(first.report.grouping?.source).toBe('mapped');
  for (const [name, log] of Object.entries(seen)) expect.soft(essence(log), name).toEqual(essence(first));
});
