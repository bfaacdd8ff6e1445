// Today's packages beside those of earlier releases, as when a dependency of the app still has one. `old` is 0.1, and `two` 0.2.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { serveSite } from '../support/browser-site.ts';
import { useChromium } from '../support/browser.ts';
import { startCollector } from '../support/collector.ts';
import { releasedTarballs } from '../support/releases.ts';
import { installApp, packAll, scratchFolder } from './scratch.ts';

const [packed, root] = [scratchFolder(), scratchFolder()];
const profileOf = useChromium();

beforeAll(async () => {
  for (const [name, tarballs] of [
    ['old', await releasedTarballs('0.1.0')],
    ['two', await releasedTarballs('0.2.0')],
    ['now', await packAll(packed)],
  ]) {
    mkdirSync(join(root, name));
    await installApp(
      join(root, name),
      tarballs.filter((file) => !file.includes('dashboard')),
    );
    for (const each of ['node', 'otel', 'browser']) {
      writeFileSync(join(root, name, `${each}.mjs`), `export * from '@tracefault/${each}';`);
    }
  }
});

/** Runs a module that stands beside `old/` and `now/`, and gives what has arrived. It has `endpoint`. */
const RUNTIMES = {
  async node(program: string) {
    const collector = await startCollector();
    const main = `const endpoint = '${collector.url}'; ${program}`.replaceAll("'./", "'../");
    await scratchApp({ 'main.js': main }, undefined, root).run();
    return collector;
  },
  async browser(program: string) {
    const collector = await startCollector();
    const stdin = { contents: `const endpoint = '${collector.url}'; ${program}; window.done = true`, resolveDir: root };
    const { outputFiles } = await build({ stdin, bundle: true, format: 'esm', write: false });
    const site = await serveSite(root);
    onTestFinished(() => site.stop());
    site.routes.get('/', (_, response) => response.type('html').send('<script type="module" src="/app.js"></script>'));
    site.routes.get('/app.js', (_, response) => response.type('js').send(outputFiles[0].text));
    const page = await profileOf().newPage();
    const failed = new Promise((_, reject) => page.on('pageerror', reject));
    await page.goto(site.url);
    await Promise.race([page.waitForFunction('window.done'), failed]);
    return collector;
  },
};

describe.each([
  ['node', 'now', 'two/otel'],
  ['node', 'now', 'two/node'],
  ['node', 'two', 'now/node'],
  ['browser', 'now', 'two/browser'],
])('in %s, an app on the packages of "%s" and a library on %s', (runtime, app, library) => {
  test('share classes, redaction rules, context and the client', async () => {
    const { logs } = await RUNTIMES[runtime](`
      import * as app from './${app}/${runtime}.mjs';
      import * as library from './${library}.mjs';
      import * as theirs from './${library.slice(0, 3)}/${runtime}.mjs';
      app.init({ service: 'shop', endpoint });
      app.configure({ redact: { keys: ['iban'], values: ['PLANTED'] } });
      library.setContext({ from: 'library' });
      const [Ours, Theirs] = [app, theirs].map((core) => core.NotFound.extend('user.not_found'));
      const context = { iban: 'DE02', note: 'is PLANTED' };
      const is = [new Ours() instanceof Theirs, new Theirs() instanceof Ours, new Ours() instanceof theirs.Conflict];
      library.capture(app.wrap(new Ours(context), 'ours'), { context: { is: is.join() } });
      library.withSpan('theirs', () => app.capture(theirs.wrap(new Theirs(context), 'theirs')));
      await library.flush(30000);
      await app.flush(30000);`);

    const layers = [
      { role: 'wrap' },
      { code: 'user.not_found', context: { iban: '[redacted]', note: 'is [redacted]' } },
    ];
    expect(logs.toSorted((a, b) => a.body.localeCompare(b.body))).toMatchObject([
      { body: 'ours: user not found', report: { layers, context: { from: 'library', is: 'true,true,false' } } },
      { body: 'theirs: user not found', report: { layers, context: { from: 'library' } } },
    ]);
  });
});

test.each([
  ['two', 'now'],
  ['now', 'two'],
])('in Node, the init of "%s" makes way for that of "%s", and its runMain still reports', async (first, second) => {
  const collector = await RUNTIMES.node(`
    import * as first from './${first}/node.mjs';
    import * as second from './${second}/node.mjs';
    first.init({ endpoint: 'http://127.0.0.1:9' });
    second.init({ endpoint });
    process.stderr.write = () => true;
    await first.runMain(() => { throw new Error('monitors: ' + process.listenerCount('uncaughtExceptionMonitor')); });
    process.exitCode = 0;`);
  expect(collector.messages()).toEqual(['monitors: 1']);
});

test.each(['node', 'browser'])(
  'in %s, with grouping 1, errors have the types and fingerprints that release 0.1 gave',
  async (runtime) => {
    const program = (release: string) => `
    import * as sdk from './${release}/${runtime}.mjs';
    sdk.init({ endpoint, rateLimit: false, ${release === 'now' ? 'grouping: 1' : ''} });
    class ApiError extends Error {}
    const withFields = (fields) => Object.assign(new ApiError('refused'), fields);
    const withStack = (stack) => Object.assign(new Error('failed'), { stack });
    function makeErrors() {
      return [
        new TypeError('x is not a function'),
        new ApiError('nameless'),
        withFields({ name: 'ApiError', code: 'E_API' }),
        withFields({ status: 404 }),
        withFields({ statusCode: 404 }),
        withFields({ response: { status: 502 } }),
        withFields({ output: { statusCode: 500 } }),
        sdk.wrap(new sdk.NotFound('gone'), 'load'),
        sdk.aggregate([new RangeError('a'), new sdk.Timeout()]),
        new AggregateError([new RangeError('a'), 'b']),
        new Error('outer', { cause: { reason: 'inner' } }),
        new DOMException('too slow', 'TimeoutError'),
        new Response('', { status: 500 }),
        new Event('error'),
        'could not load /cart?user=7 for order 17',
        'see ?page=two',
        { status: 500, reason: 'full' },
        { message: 'Script error.', stack: '' },
        [1, 2],
        undefined,
        withStack('pay@https://shop.test/assets/index-Bx7a91Qz.js?v=2:1:20\\nrun@https://shop.test/app.js:3:1'),
        withStack('Error: failed\\n    at a (https://shop.test/node_modules/x.js:1:2)\\n    at b (https://shop.test/orders/17:3:4)'),
        withStack('Error: failed\\n    at hook (chrome-extension://abc/content.js:1:2)'),
      ];
    }
    for (const error of makeErrors()) sdk.capture(error);
    sdk.capture('chosen', { fingerprint: ['checkout', '/pay?step=2'] });
    await fetch('http://127.0.0.1:9').catch(function pay(error) { sdk.capture(error); });
    await sdk.flush(30000);`;
    const groups = async (release: string) =>
      (await RUNTIMES[runtime](program(release))).logs.map(({ attributes, report }) => [
        attributes['exception.type'],
        attributes['tracefault.fingerprint'],
        report.grouping.parts,
      ]);
    const released = await groups('old');
    expect(released).toHaveLength(25);
    // In a page it gave all responses one group and all events another, and left no mark where it cut a bare query.
    const corrected = runtime === 'browser' ? [12, 13, 15] : [];
    const now = await groups('now');
    expect(corrected.map((index) => now[index][2].join())).toEqual(
      ['Response 500,', 'Event,error event', 'string,see ?[redacted]'].slice(0, corrected.length),
    );
    const others = (all) => all.filter((_, index) => !corrected.includes(index));
    expect(others(now)).toEqual(others(released));
  },
);

test('a spool that release 0.2 has written is delivered whole', async () => {
  const collector = await startCollector();
  await collector.stop();
  const start = (release: string) => `import { capture, init, withSpan, wrap } from '../${release}/node.mjs';
    const sdk = init({ service: 'shop', release: '${release}', endpoint: '${collector.url}', rateLimit: { perSecond: 1 } });`;
  const app = scratchApp(
    {
      'before.js': `${start('two')}
        for (let n = 0; n < 5; n++) capture(new Error('storm'));
        withSpan('job', () => { throw wrap(new TypeError('café closed'), 'order', { id: 7 }); });`,
      'after.js': `${start('now')} console.log(await sdk.flush(30000));`,
    },
    undefined,
    root,
  );
  await app.launch('before.js').ended;
  const stored = () =>
    readdirSync(join(app.dir, 'tmp'), { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.ndjson'));
  const lines = stored().flatMap((name) =>
    readFileSync(join(app.dir, 'tmp', name), 'utf8')
      .trim()
      .split('\n')
      .slice(1),
  );
  expect(lines).toHaveLength(3);
  await collector.resume();
  expect(await app.run('after.js')).toBe(true);
  expect(collector.logs).toHaveLength(3);
  for (const line of lines) {
    const { attributes, span } = JSON.parse(line);
    const log = collector.logs.find((each) => each.attributes['tracefault.id'] === attributes['tracefault.id'])!;
    expect([log.attributes, log.traceId || undefined, log.resource['service.version']]).toEqual([
      attributes,
      span?.traceId,
      'two',
    ]);
  }
  expect(stored()).toEqual([]);
});
