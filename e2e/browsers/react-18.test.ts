import { beforeAll, expect, test } from 'vitest';
import { useChromium } from '../support/browser.ts';
import { START, buildApp, useApp } from './framework-app.ts';

const profileOf = useChromium();
let dir: string;

beforeAll(async () => {
  dir = await buildApp(
    { react: '18.3.1', 'react-dom': '18.3.1' },
    {
      'index.html': '<div id="root"></div><script type="module" src="/src/main.jsx"></script>',
      'src/main.jsx': `${START}
        import { ErrorBoundary, rootErrorHandlers } from '@tracefault/browser/react';
        import { createRoot, hydrateRoot } from 'react-dom/client';
        function Price({ amount }) { throw new TypeError('no price ' + amount); }
        const root = document.querySelector('#root');
        const options = window.endpoint && rootErrorHandlers();
        const TREES = {
          boundary: () => createRoot(root, options).render(<ErrorBoundary fallback="Sorry"><Price amount="1" /></ErrorBoundary>),
          none: () => createRoot(root, options).render(<Price amount="2" />),
          mismatch: () => ((root.innerHTML = '<p>a</p>'), hydrateRoot(root, <p>b</p>, options)),
        };
        TREES[window.tree]();`,
    },
  );
});

test.for([
  ['boundary', [{ message: 'render: no price 1', handled: true, route: '/', origin: { function: 'Price' } }], 'Sorry'],
  ['none', [{ message: 'no price 2', handled: false, origin: { function: 'Price' } }], ''],
  ['mismatch', [425, 423].map((code) => ({ message: expect.stringContaining(`#${code}`), handled: true })), 'b'],
])('under React 18, the tree "%s" is reported, and logged as before', async ([tree, expected, text]) => {
  const { reports, lines, plainLines, page } = await useApp(profileOf(), dir, { tree }, () => {});
  expect(reports).toMatchObject(expected);
  expect([await page.textContent('#root'), lines]).toEqual([text, plainLines]);
});
