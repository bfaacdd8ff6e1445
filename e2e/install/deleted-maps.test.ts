// With `deleteMaps`, no original source is deployed, and errors are still shown in it.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { serve } from '../../packages/dashboard/test/serving.ts';
import { scratchApp } from '../../packages/node/test/app.ts';
import { REGISTER } from '../../packages/node/test/watched-server.ts';
import { QUIET, installOnDemand } from '../support/on-demand.ts';
import { run } from '../support/processes.ts';

const folder = await installOnDemand({
  vite: '7.3.8',
  'vite-plugin-pwa': '2.0.0',
  'workbox-build': '7.4.1',
  'workbox-window': '7.4.1',
});
const REMARK = '/* a private remark */';

async function build(files: Record<string, string>, { plugins = '', sourcemap = 'hidden', flags = [] }) {
  const dashboard = await serve();
  const config = `import { tracefault } from '@tracefault/sourcemaps/vite';
    import { VitePWA } from 'vite-plugin-pwa';
    export default {
      plugins: [tracefault({ upload: { endpoint: '${dashboard.url}' }, deleteMaps: true }), ${plugins}],
      build: { sourcemap: ${JSON.stringify(sourcemap)} },
    };`;
  const app = scratchApp({ ...files, 'vite.config.js': config }, undefined, folder);
  await run(process.execPath, [join(folder, 'node_modules/vite/bin/vite.js'), 'build', ...flags], {
    cwd: app.dir,
    env: QUIET,
  });
  const dist = join(app.dir, 'dist');
  const names = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((name) => name.includes('.'));
  const hasSource = (name: string) =>
    /a private remark|sourceMappingURL=data:/.test(readFileSync(join(dist, name), 'utf8'));
  return { app, dashboard, names, left: names.filter((name) => name.endsWith('.map') || hasSource(name)) };
}

const PAGE = {
  'index.html': '<html><head></head><body><script type="module" src="/main.js"></script></body></html>',
  'main.js': `import './main.css'; navigator.serviceWorker.register('/sw.js'); ${REMARK}`,
  'main.css': `body { margin: 0; } ${REMARK}`,
  'sw.js': `console.log(self.__WB_MANIFEST); ${REMARK}`,
};

test.each([
  ['injectManifest', 'hidden'],
  ['injectManifest', 'inline'],
  ['generateSW', true],
])('no map is left of a page or its service worker (%s, sourcemap: %s)', async (strategies, sourcemap) => {
  const plugins = `VitePWA({ strategies: '${strategies}', srcDir: '.', injectRegister: false, manifest: false })`;
  const { names, left } = await build(PAGE, { plugins, sourcemap });
  expect(names).toContain('sw.js');
  expect(left).toEqual([]);
});

test("a server's crash is shown at its original line", async () => {
  const source = `type Cart = { sum: { net: number } };\n\nfunction totalOf(cart: Cart) {\n  return cart.sum.net;\n}\nconsole.log(totalOf({} as Cart));`;
  const { app, dashboard, left } = await build({ 'server.ts': source }, { flags: ['--ssr', 'server.ts'] });
  expect(left).toEqual([]);
  await app.launch('dist/server.js', { flags: REGISTER, env: { OTEL_EXPORTER_OTLP_ENDPOINT: dashboard.url } }).ended;
  const [issue] = (await dashboard.api('/issues')).issues;
  const [{ id }] = (await dashboard.api(`/issues/${issue.id}/events`)).events;
  expect((await dashboard.api(`/events/${id}`)).report.layers[0].frames[0]).toMatchObject({
    file: 'server.ts',
    line: 4,
  });
});
