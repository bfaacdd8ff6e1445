import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { launchChromium } from '../support/browser.ts';
import { startCollector } from '../support/collector.ts';
import { QUIET } from '../support/on-demand.ts';
import { run, start } from '../support/processes.ts';
import { installApp, scratchFolder } from './scratch.ts';

const [packed, app] = [scratchFolder(), scratchFolder()];

const FILES = {
  'next.config.mjs': `export default {
  serverExternalPackages: ['@tracefault/node'],
  experimental: { serverSourceMaps: true, cpus: 1 },
};`,
  'instrumentation.js': `export { onRequestError } from '@tracefault/node/next';

export async function register() {
  if (process.env.NEXT_RUNTIME === 'nodejs') (await import('@tracefault/node')).init({ service: 'storefront' });
}`,
  'lib/users.js': `import { Unavailable } from '@tracefault/node';

export function loadUser(id) {
  throw new Unavailable('replica 7 is down', { context: { id } });
}`,
  'app/layout.js': `export default ({ children }) => <html><body>{children}</body></html>;`,
  'app/users/[id]/page.js': `import { notFound } from 'next/navigation';
import { loadUser } from '../../../lib/users.js';

export default async function Page({ params }) {
  const { id } = await params;
  return id === 'nobody' ? notFound() : <p>{loadUser(id)}</p>;
}`,
  'app/api/users/[id]/route.js': `import { loadUser } from '../../../../lib/users.js';

export const GET = async (request, { params }) => Response.json(loadUser((await params).id));`,
  'instrumentation-client.js': `import { init } from '@tracefault/browser';

init({ service: 'storefront-web', endpoint: process.env.NEXT_PUBLIC_OTLP });`,
  'app/error.js': `'use client';
import { capture } from '@tracefault/browser';
import { useEffect } from 'react';

export default function ErrorPage({ error }) {
  useEffect(() => {
    if (!error.digest) capture(error, { handled: false });
  }, [error]);
  return <h1>Sorry</h1>;
}`,
  'app/cart/page.js': `'use client';
import { useEffect, useState } from 'react';

export default function Cart() {
  const [stage, setStage] = useState('rendered');
  useEffect(() => setStage('hydrated'), []);
  if (stage === 'broken') throw new Error('in a render');
  const fail = () => { setStage('broken'); throw new Error('in a handler'); };
  return <button onClick={fail}>{stage}</button>;
}`,
  'app/edge/route.js': `export const runtime = 'edge';
export const GET = () => new Response('at the edge');`,
};

test('a production build of Next.js reports each error once, with its route, trace and original source', async () => {
  const workspaces = ['core', 'otel', 'sourcemaps', 'node', 'browser'].flatMap((name) => ['-w', `packages/${name}`]);
  await run('npm', ['pack', ...workspaces, '--pack-destination', packed]);
  const tarballs = readdirSync(packed).map((file) => join(packed, file));
  await installApp(app, ['--ignore-scripts', 'next@16.5.2', 'react@19.2.0', 'react-dom@19.2.0', ...tarballs]);
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(app, name)), { recursive: true });
    writeFileSync(join(app, name), text);
  }

  const collector = await startCollector();
  const next = join(app, 'node_modules/next/dist/bin/next');
  const where = {
    cwd: app,
    env: { ...QUIET, OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, NEXT_PUBLIC_OTLP: collector.url },
  };
  const built = await start(process.execPath, [next, 'build'], where).ended;
  expect(built.status, built.stdout + built.stderr).toBe(0);
  expect(built.stdout + built.stderr).not.toMatch(/not supported in the Edge Runtime/);

  const { child, output } = start(process.execPath, [next, 'start', '-H', '127.0.0.1', '-p', '0'], where);
  onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitFor(() => expect(output.stdout).toContain('Ready'), 60_000);
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(output.stdout)!;

  expect(await (await fetch(`${url}/edge`)).text()).toBe('at the edge');
  expect((await fetch(`${url}/users/nobody`)).status).toBe(404);
  for (const [index, route] of ['/users/[id]', '/api/users/[id]'].entries()) {
    const traceId = String(index).padStart(32, 'a');
    const headers = { traceparent: `00-${traceId}-00f067aa0ba902b7-01` };
    expect((await fetch(url + route.replace('[id]', '42'), { headers })).status).toBe(500);
    await vi.waitFor(() => expect(collector.logs).toHaveLength(index + 1), 20_000);

    const log = collector.logs[index]!;
    expect.soft(log).toMatchObject({
      traceId,
      body: 'replica 7 is down',
      attributes: { 'tracefault.context.http.route': route, 'tracefault.context.id': '42' },
    });
    const origin = log.report.layers[0]?.frames?.find((frame) => frame.inApp);
    expect
      .soft(origin, JSON.stringify(log.report.layers[0]?.frames?.slice(0, 3)))
      .toMatchObject({ file: 'lib/users.js', line: 4 });
  }

  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${url}/users/42`);
  await page.getByText('Sorry').waitFor();
  await page.goto(`${url}/cart`);
  await page.getByText('hydrated').click();
  await vi.waitFor(() => expect(collector.messages()).toContain('in a render'), 20_000);
  expect(collector.logs.slice(2).map(({ resource, body }) => `${resource['service.name']}: ${body}`)).toEqual([
    'storefront: replica 7 is down',
    'storefront-web: in a handler',
    'storefront-web: in a render',
  ]);
});
