import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { APP, arrival, delivered, useApp } from './site.ts';

const setUp = useApp();

describe('calls before init', () => {
  test('wait for it, keep their ids and their spans, and obey its options', async (t) => {
    const { open, start, collector } = await setUp(t);
    const page = await open(false);
    const id = await page.evaluate(`const context = { step: 1 };
      const id = capture(new Error('early'), { context, severity: 'warn' });
      context.step = 2;
      capture(new RangeError('ignored'));
      try { withSpan('boot', () => fail('in a span')); } catch {}
      withSpan('across', () => new Promise((resolve) => (window.finish = resolve)));
      id`);
    expect(await page.evaluate('flush().then((isDone) => [isDone, diagnostics().pending])')).toEqual([false, 3]);
    await start(page, { ignore: ['RangeError'] });
    await page.evaluate('finish()');

    const logs = await delivered(page, collector);
    expect(collector.spans).toMatchObject([
      { name: 'boot', status: { code: 2 }, events: [{ name: 'exception' }] },
      { name: 'across' },
    ]);
    expect(logs).toMatchObject([
      { body: 'early', severityNumber: 13, attributes: { 'tracefault.id': id, 'tracefault.context.step': 1 } },
      { body: 'in a span', spanId: collector.spans[0].spanId },
    ]);
  });

  test('are bounded and counted, and those after a shutdown are not kept', async (t) => {
    const { open, start, collector } = await setUp(t);
    const page = await open(false);
    await page.evaluate(`for (let i = 0; i < 130; i++) capture(new Error('early'))`);
    await start(page);
    await page.evaluate('flush(20000)');
    expect(await page.evaluate('diagnostics()')).toMatchObject({ sent: 100, dropReasons: { 'before init': 30 } });
    await page.evaluate(`sdk.shutdown().then(() => capture(new Error('between')))`);
    await start(page);
    await delivered(page, collector);
    expect(collector.messages()).not.toContain('between');
  });
});

describe('a shell and a widget', () => {
  /** A bundle with its own copy of the SDK, as the global `name`. */
  async function bundleOf(name: string, options: object) {
    const contents = `import { init, capture, configure, flush, setContext, breadcrumb } from '@tracefault/browser';
      window.${name} = { capture, configure, flush, setContext, breadcrumb, ...init(${JSON.stringify({ ...options, service: name })}),
        fail: (text) => void setTimeout(() => { throw new Error(text); }) };`;
    return (await build({ stdin: { contents, resolveDir: APP }, bundle: true, write: false })).outputFiles[0].text;
  }

  test.for([
    ['widget', 'shell'],
    ['shell', 'widget'],
  ])('each get their own errors, and the shutdown of the %s leaves the %s running', async ([gone, left], t) => {
    const { open, collector, site, newSite, defaults } = await setUp(t);
    const api = await newSite();
    const page = await open(false);
    await page.evaluate('var native = fetch; 0');
    for (const [name, options] of [['shell'], ['widget', { propagateTo: [api.url] }]]) {
      const text = await bundleOf(name, { ...defaults, ...options });
      site.routes.get(`/${name}.js`, (_, response) => response.type('js').send(text));
      await page.addScriptTag({ url: `/${name}.js` });
    }
    await page.evaluate(`fetch('${api.url}/api/200').then(() => {
      shell.fail('shell throws'); widget.fail('widget throws'); reject('nobody knows whose');
      shell.capture('shell captures'); widget.capture('widget captures');
    })`);
    await arrival(collector, 5);
    await page.evaluate(
      `${gone}.shutdown().then(() => { ${left}.fail('still throws'); ${left}.capture('still captures'); })`,
    );

    const logs = await arrival(collector, 7);
    expect(Object.fromEntries(logs.map(({ body, resource }) => [body, resource['service.name']]))).toEqual({
      ...{ 'shell throws': 'shell', 'shell captures': 'shell', 'nobody knows whose': 'shell' },
      ...{ 'widget throws': 'widget', 'widget captures': 'widget', 'still throws': left, 'still captures': left },
    });
    // The request was the page's own step.
    expect(logs.at(-1).report.breadcrumbs?.length).toBe(left === 'shell' ? 1 : undefined);
    expect(api.requests.at(-1).headers).toHaveProperty('traceparent');
    expect(await page.evaluate(`${left}.shutdown().then(() => fetch === native)`)).toBe(true);
  });

  test.for(['shell', 'widget'])(
    "never get each other's context or breadcrumbs, if the %s starts first",
    async (first, t) => {
      const { open, collector, site, newSite, defaults } = await setUp(t);
      const origins = { shell: site, widget: await newSite() };
      const page = await open(false);
      for (const name of new Set([first, 'shell', 'widget'])) {
        const text = await bundleOf(name, defaults);
        origins[name].routes.get(`/${name}.js`, (_, response) => response.type('js').send(text));
        await page.addScriptTag({ url: `${origins[name].url}/${name}.js` });
      }
      await page.evaluate(`for (const [name, sdk] of Object.entries({ shell, widget })) {
      sdk.configure({ redact: { keys: [name + 'Code'] } });
      sdk.setContext({ [name]: 'user', [name + 'Code']: 7 });
      sdk.breadcrumb('step of ' + name);
    }`);
      await page.click('#preview');
      await page.evaluate(`console.log('line of the page'); shell.capture('shell'); widget.capture('widget')`);
      const notes = (await arrival(collector, 2)).map(({ resource, report }) => [
        resource['service.name'],
        [report.context, report.breadcrumbs.map(({ message }) => message)],
      ]);
      const ofPage = [expect.stringContaining('#preview'), 'console.log line of the page'];
      expect(Object.fromEntries(notes)).toEqual({
        shell: [{ page: page.url(), shell: 'user', shellCode: '[redacted]' }, ['step of shell', ...ofPage]],
        widget: [{ page: page.url(), widget: 'user', widgetCode: '[redacted]' }, ['step of widget']],
      });
    },
  );

  test('that share one copy take turns', async (t) => {
    const { open, start, collector } = await setUp(t);
    const page = await open({ service: 'shell' });
    await start(page, { service: 'widget' });
    await page.evaluate(`capture('during'); sdk.shutdown().then(() => throwSoon('after'))`);
    expect((await arrival(collector, 2)).map(({ resource }) => resource['service.name'])).toEqual(['widget', 'shell']);
  });
});
