import { expect, test, vi } from 'vitest';
import { scratchApp } from '../../node/test/app.ts';
import { arrival, consoleOf, delivered, useApp } from './site.ts';

const setUp = useApp('react');

test.for(['', 'rootErrorHandlers()'])(
  'the boundary reports once, shows its fallback and resets, under createRoot(%s)',
  async (options, t) => {
    const { open, collector } = await setUp(t);
    const page = await open({}, '/react.html');
    await page.evaluate(`render('ours', ${options})`);
    const [{ report, attributes }] = await arrival(collector, 1);

    expect(attributes).toMatchObject({
      'exception.type': 'TypeError',
      'exception.message': 'render: no price',
      'tracefault.handled': true,
      'tracefault.context.area': 'cart',
    });
    const [components, thrown] = report.layers.map(({ frames = [] }) => frames.filter((frame) => frame.inApp));
    expect(components.map((frame) => frame.function)).toEqual(['Price', 'Cart']);
    expect(report.layers[0].frames?.[1]).toMatchObject({ function: 'section', inApp: false });
    expect(thrown).toMatchObject([{ function: 'Price', file: expect.stringMatching(/src\/react\.jsx$/), line: 7 }]);
    expect(await page.textContent('button')).toBe(`no price ${attributes['tracefault.id']}`);
    expect(await page.evaluate('told')).toBe(attributes['tracefault.id']);

    await page.evaluate('window.repaired = true');
    await page.click('button');
    await page.getByText('$39').waitFor();
    expect(await delivered(page, collector)).toHaveLength(1);
  },
);

test.for([
  ['theirs', 'render: no price', true, 17],
  ['none', 'render: no price', false, 17],
  ['effect', 'render: null', true, 17],
  ['object', 'object%20with%20keys%20%7BnetAmount%7D', false, 17],
  ['mismatch', 'Minified React error #418', true, 13],
] as const)(
  'the root handlers report the tree "%s" once, and leave the console as it was',
  async ([tree, message, handled, severity], t) => {
    const { open, collector } = await setUp(t);
    const [plain, page] = [await open(false, '/react.html'), await open({}, '/react.html')];
    const [expected, lines] = [consoleOf(plain), consoleOf(page)];
    await plain.evaluate(`render('${tree}')`);
    await page.evaluate(`render('${tree}', rootErrorHandlers())`);
    await arrival(collector, 1);

    expect(await delivered(page, collector)).toMatchObject([
      {
        body: expect.stringContaining(message),
        severityNumber: severity,
        attributes: { 'tracefault.handled': handled },
      },
    ]);
    await vi.waitFor(() => expect(expected).toHaveLength(1), 20_000);
    expect(lines).toEqual(expected);
    expect(await page.textContent('#root')).toBe(await plain.textContent('#root'));
  },
);

test("the app's own root handler replaces the console's output, and later errors are still reported", async (t) => {
  const { open, collector } = await setUp(t);
  const page = await open({}, '/react.html');
  const lines = consoleOf(page);
  await page.evaluate(
    `render('none', rootErrorHandlers({ onUncaughtError: (error) => console.info('own', error.message) }))`,
  );
  await arrival(collector, 1);
  await page.evaluate(`reportError(new Error('later'))`);
  await arrival(collector, 2);
  expect(lines).toEqual(['info: own no price', 'uncaught: later']);
});

test('during server rendering, importing and calling the SDK changes no global and sends nothing', async (t) => {
  const { collector, defaults } = await setUp(t);
  const app = scratchApp({
    'main.js': `import { createElement } from 'react';
      import { renderToString } from 'react-dom/server';
      const globals = () => [fetch, console.error, ...Object.keys(globalThis), process.listenerCount('uncaughtException')];
      const before = globals();
      const { init, capture, breadcrumb, withSpan, flush } = await import('@tracefault/browser');
      const { ErrorBoundary } = await import('@tracefault/browser/react');
      await import('@tracefault/browser/sourcemaps');
      init(${JSON.stringify(defaults)});
      breadcrumb('rendering');
      capture(new Error('on the server'));
      const html = withSpan('render', () => renderToString(createElement(ErrorBoundary, {}, 'Hello')));
      await flush();
      console.log(JSON.stringify({ html, changed: globals().filter((each, index) => each !== before[index]).map(String) }));`,
  });
  expect(await app.run()).toEqual({ html: 'Hello', changed: [] });
  expect(collector.requests).toEqual([]);
});
