import { beforeAll, describe, expect, test } from 'vitest';
import { useChromium } from '../support/browser.ts';
import { nodeBinary } from '../support/on-demand.ts';
import { START, buildApp, useApp } from './framework-app.ts';

const profileOf = useChromium();
const ADAPTER = `adapter({ pages: 'dist', assets: 'dist', fallback: 'index.html' })`;
const IMPORTS = `import adapter from '@sveltejs/adapter-static'; import { sveltekit } from '@sveltejs/kit/vite';`;

const FILES = {
  'src/app.html': '<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
  'src/hooks.client.js': `${START.replace('{ flush, init }', '{ flush, init as start }').replace(') init(', ') start(')}
    import { handleError as report } from '@tracefault/browser/svelte';
    const own = ({ error }) => ({ message: 'own: ' + error.message });
    // Without a hook, SvelteKit logs by itself.
    export const handleError = window.endpoint && (window.hasOwn ? report(own) : report);`,
  'src/routes/+layout.js': 'export const ssr = false;',
  'src/routes/+error.svelte': `<script>import { page } from '$app/state';</script><h1>{page.error.message}</h1>`,
  'src/routes/+layout.svelte': `<script>const { children } = $props();</script>
    <a id="order" href="/orders/7">a</a> <a id="expected" href="/orders/0">b</a> {@render children()}`,
  'src/routes/orders/[id]/+page.js': `import { error } from '@sveltejs/kit';
    export function load({ params }) {
      if (params.id === '0') error(404, 'no such order');
      throw new Error('in a load');
    }`,
  'src/routes/orders/[id]/+page.svelte': 'Order',
  'src/routes/Price.svelte': `<script>
  const { item } = $props();
  function format(price) {
    return price.amount.toFixed(2);
  }
</script>
<b>{format(item.price)}</b>`,
  'src/routes/+page.svelte': `<script>
  import { handleError } from '@tracefault/browser/svelte';
  import Price from './Price.svelte';
  let item = $state({ price: { amount: 1 } });
  function ship() {
    throw new Error('in a handler');
  }
</script>
<button id="ship" onclick={ship}>a</button><button id="break" onclick={() => (item = {})}>b</button>
<svelte:boundary onerror={handleError}><Price {item} />{#snippet failed()}<i>Sorry</i>{/snippet}</svelte:boundary>`,
};

describe.each([
  {
    versions: { kit: '2.70.4', 'adapter-static': '3.0.11', 'vite-plugin-svelte': '6.2.4' },
    vite: '7.3.8',
    config: {
      'svelte.config.js': `${IMPORTS} export default { kit: { adapter: ${ADAPTER} } };`,
      'vite.config.js': `${IMPORTS} export default { plugins: [sveltekit()], build: { sourcemap: true } };`,
    },
  },
  {
    versions: { kit: '3.5.3', 'adapter-static': '4.0.1', 'vite-plugin-svelte': '7.4.0' },
    vite: '8.4.4',
    node: 22,
    config: {
      'vite.config.js': `${IMPORTS} export default { plugins: [sveltekit({ adapter: ${ADAPTER} })], build: { sourcemap: true } };`,
    },
  },
])('SvelteKit $versions.kit', ({ versions, vite, node, config }) => {
  const isTwo = versions.kit.startsWith('2.');
  let dir: string;
  beforeAll(async () => {
    const scoped = Object.fromEntries(
      Object.entries(versions).map(([name, version]) => [`@sveltejs/${name}`, version]),
    );
    dir = await buildApp(
      { ...scoped, vite, svelte: '5.63.0' },
      { ...FILES, ...config },
      node && (await nodeBinary(node)),
    );
  });
  const clicking =
    (...ids: string[]) =>
    async (page) => {
      for (const id of ids) await page.click(`#${id}`).then(() => page.waitForTimeout(200));
    };

  test('a handler, a boundary and a load are each reported once, and logged as before', async () => {
    const { reports, lines, plainLines } = await useApp(
      profileOf(),
      dir,
      {},
      clicking('ship', 'break', 'order', 'expected'),
    );
    expect(reports).toMatchObject([
      { message: 'in a handler', handled: false, origin: { function: 'ship' } },
      // Version 3 gives a boundary's error to the hook, which logs it.
      { handled: isTwo, route: '/', origin: { function: 'format', file: expect.stringMatching(/Price\.svelte$/) } },
      { message: 'in a load', handled: false, route: '/orders/[id]' },
    ]);
    expect(plainLines).toHaveLength(isTwo ? 2 : 3);
    expect(lines).toEqual(plainLines);
  });

  test("the app's own hook chooses the message, and nothing is logged", async () => {
    const { reports, lines, page } = await useApp(profileOf(), dir, { hasOwn: true }, clicking('order'));
    expect(reports).toMatchObject([{ message: 'in a load' }]);
    expect([await page.textContent('h1'), lines]).toEqual(['own: in a load', []]);
  });

  test('an address without a route is not reported', async () => {
    const { reports, lines, plainLines } = await useApp(
      profileOf(),
      dir,
      {},
      (page) => page.waitForSelector('h1'),
      '/none',
    );
    expect([reports, lines]).toEqual([[], plainLines]);
  });
});
