import { beforeAll, expect, test } from 'vitest';
import { useChromium } from '../support/browser.ts';
import { START, buildApp, useApp } from './framework-app.ts';

const profileOf = useChromium();
const VERSIONS = { vue: '3.5.48', 'vue-router': '4.6.5', vite: '7.3.8', '@vitejs/plugin-vue': '6.1.2' };
let dir: string;

beforeAll(async () => {
  dir = await buildApp(VERSIONS, {
    'vite.config.js': `import vue from '@vitejs/plugin-vue'; export default { plugins: [vue()] };`,
    'index.html': '<div id="app"></div><script type="module" src="/src/main.js"></script>',
    'src/main.js': `${START}
      import { tracefault } from '@tracefault/browser/vue';
      import { createApp, h } from 'vue';
      import { RouterView, createRouter, createWebHistory } from 'vue-router';
      import Order from './Order.vue';
      const routes = [
        { path: '/orders/:id', component: Order },
        { path: '/invoices/:id', component: () => import('./Invoice.vue') },
        { path: '/guarded', component: Order, beforeEnter() { throw new Error('in a guard'); } },
      ];
      const router = (window.router = createRouter({ history: createWebHistory(), routes }));
      const app = createApp({ render: () => h(RouterView) });
      const { config } = app;
      const own = (error) => console.info('own: ' + error.message);
      const STEPS = {
        router: () => app.use(router),
        ours: () => window.endpoint && app.use(tracefault),
        own: () => (config.errorHandler = own),
        chained() {
          const before = config.errorHandler;
          config.errorHandler = (...args) => (before?.(...args), own(...args));
        },
        throwing: () => (config.throwUnhandledErrorInProduction = true),
      };
      for (const step of window.steps.split(' ')) STEPS[step]();
      app.mount('#app');`,
    'src/Invoice.vue': '<template><b>Invoice</b></template><style>b { color: teal }</style>',
    'src/Card.vue': `<script setup>defineEmits(['close'])</script>
<template><button id="close" @click="$emit('close')" /><slot /></template>`,
    'src/Part.vue': `<script setup>
import { onMounted, ref } from 'vue';
const { stage } = defineProps(['stage']);
const price = ref(null);
if (stage === 'setup') throw new Error('in setup');
onMounted(function measure() {
  if (stage === 'hook') throw new Error('in a hook');
});
</script>
<template><b>{{ stage === 'render' ? price.amount : '' }}</b></template>`,
    'src/Order.vue': `<script setup>
import { ref, watch } from 'vue';
import Card from './Card.vue';
import Part from './Part.vue';
const stage = ref('');
function ship() {
  throw new Error('in a handler');
}
async function pay() {
  await null;
  throw new Error('in an async handler');
}
watch(stage, function recount(now) {
  if (now === 'watcher') throw new Error('in a watcher');
});
const abort = () => fetch('/api/hang', { signal: AbortSignal.abort() });
</script>
<template>
  <button id="ship" @click="ship" /><button id="pay" @click="pay" /><button id="abort" @click="abort" />
  <button id="guarded" @click="$router.push('/guarded')" />
  <button v-for="name in ['watcher', 'setup', 'hook', 'render']" :id="name" @click="stage = name" />
  <button id="forget" @click="void pay()" />
  <Card @close="ship"><Part :key="stage" :stage="stage" /></Card>
</template>`,
  });
});

const clicking =
  (...ids: string[]) =>
  async (page) => {
    for (const id of ids) await page.click(`#${id}`);
  };
const visit = (steps: string, act) => useApp(profileOf(), dir, { steps }, act, '/orders/7');

test("every place where Vue catches is reported once, with its component, route and function's name", async () => {
  const act = clicking('ship', 'pay', 'abort', 'watcher', 'hook', 'render', 'setup');
  const { reports, lines, plainLines } = await visit('router ours', act);
  expect(reports.map((each) => [each.message, each.component, each.origin.function])).toEqual([
    ['in a handler', 'Order', 'ship'],
    ['in an async handler', 'Order', 'pay'],
    ['in a watcher', 'Order', 'recount'],
    ['in a hook', 'Part', 'measure'],
    [expect.stringContaining('amount'), 'Part', undefined],
    ['in setup', 'Part', undefined],
  ]);
  for (const report of reports) expect(report).toMatchObject({ handled: false, route: '/orders/:id' });
  expect(plainLines).toHaveLength(7);
  expect(lines).toEqual(plainLines);
});

test("a handler is its owner's, a slot's content names its owner, and a rejection has the route", async () => {
  const { collector } = await visit('router ours', clicking('close', 'hook', 'forget'));
  const around = expect.stringMatching(/RouterView > Order > Card$/);
  expect(collector.logs.map(({ body, report }) => ({ body, ...report.context, page: undefined }))).toEqual([
    { body: 'in a handler', component: 'Order', components: around, route: '/orders/:id' },
    { body: 'in a hook', component: 'Part', components: expect.stringMatching(/Order > Part$/), route: '/orders/:id' },
    { body: 'in an async handler', route: '/orders/:id' },
  ]);
});

test.for([
  ['router own ours', 'info: own: in a handler'],
  ['router ours own', 'info: own: in a handler'],
  ['router ours chained', 'info: own: in a handler'],
  ['router ours throwing', 'uncaught: in a handler'],
])('with the steps "%s", the app does what it did', async ([steps, line]) => {
  const { reports, lines, plainLines } = await visit(steps, clicking('ship'));
  expect(reports).toMatchObject([{ message: 'in a handler' }]);
  expect([lines, plainLines]).toEqual([[line], [line]]);
});

test.for(['router ours', 'ours router'])(
  "the router's failures are reported once, with the steps %s",
  async (steps) => {
    const { reports, lines, plainLines } = await visit(steps, async (page) => {
      await page.route('**/Invoice-*.js', (route) => route.abort());
      await page.evaluate(`router.push('/invoices/7').catch(() => {})`);
      await page.click('#guarded');
    });
    expect(reports).toMatchObject([
      { message: expect.stringContaining('dynamically imported module'), route: '/invoices/:id' },
      { message: 'in a guard', route: '/guarded' },
    ]);
    expect(lines).toEqual(plainLines);
  },
);

test('a route whose script and style sheet have both gone is one error', async () => {
  const { reports } = await visit('router ours', async (page) => {
    await page.route('**/Invoice-*', (route) => route.fulfill({ status: 404 }));
    await page.evaluate(`router.push('/invoices/7').catch(() => {})`);
  });
  expect(reports).toMatchObject([{ message: expect.stringContaining('preload CSS'), route: '/invoices/:id' }]);
});
