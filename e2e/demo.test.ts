import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ROOT, start } from './support/processes.ts';

// What `npm start` runs once it has built. Building again would rewrite files under the other tests.
function demo(flags: string[], env = {}) {
  const running = start(process.execPath, ['--import', 'tsx', 'examples/shop/demo/main.ts', ...flags], { env });
  onTestFinished(() => void running.child.kill());
  return running;
}

test('--once shows three errors from two minified services, whole and without their secret', async () => {
  const { status, stdout, stderr } = await demo(['--once'], { PAYMENTS_KEY: 'plum-orchard-7' }).ended;
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });

  const read = (file: string) => readFileSync(join(ROOT, 'examples/shop', file), 'utf8');
  expect(read('dist/shop/main.js')).not.toContain('placeOrder');
  expect(read('dist/payments/main.js')).not.toContain('@tracefault');
  const line =
    read('src/shop/checkout/place-order.ts')
      .split('\n')
      .findIndex((text) => text.includes('throw wrap(')) + 1;
  expect(stdout).toMatch(new RegExp(`placeOrder.*src/shop/checkout/place-order\\.ts:${line}:`));
  expect(stdout).toMatch(/check out[^]*c-1042[^]*place order[^]*teapot[^]*order\.unpaid[^]*7800[^]*payment\.failed/);
  expect(stdout).toMatch(/payment\.failed[^]*7800[^]*src\/payments\/gateway\.ts[^]*ECONNREFUSED/);
  // Four reports, of which the shop's and the payments service's share a trace.
  expect(new Set(stdout.match(/\b[0-9a-f]{32}\b/g)).size).toBe(3);
  expect(stdout).not.toMatch(/plum-orchard-7|dist\/\w+\/main\.js|packages\/\w+\/dist/);
});

test('--once fails when the errors do not arrive', async () => {
  const { status, stderr } = await demo(['--once', '--wait', '0.5'], { OTEL_SDK_DISABLED: 'true' }).ended;
  expect(stderr.match(/did not arrive/g)).toHaveLength(3);
  expect(status).toBe(1);
});

test('without --once it keeps showing errors, and leaves no server behind', async () => {
  const { child, output, ended } = demo([]);
  await vi.waitFor(() => expect(output.stdout).toContain('Ctrl+C'), 40_000);
  const [, suggested = ''] = /curl (\S+)/.exec(output.stdout) ?? [];

  const [, dashboard] = /dashboard at (\S+)/.exec(output.stdout) ?? [];
  const { issues } = await (await fetch(`${dashboard}api/issues`)).json();
  const services = issues.map(({ service }) => service);
  expect(services.slice(0, 4).sort()).toEqual(['payments', 'shop', 'shop', 'shop']);
  expect(new Set(services.slice(4)).size).toBe(7);

  const response = await fetch(suggested);
  expect(response.status).toBe(404);
  const { traceId } = (await response.json()) as { traceId: string };
  await vi.waitFor(() => expect(output.stdout).toContain(traceId), 15_000);

  // The servers share the demo's stderr, which closes only when they have ended too.
  child.kill();
  expect((await ended).status).toBe(0);
});

test.each([['--onec'], ['--wait=soon']])('%s is answered with the usage', async (flag) => {
  const { status, stderr } = await demo([flag]).ended;
  expect(stderr).toContain('Usage: npm start');
  expect(status).toBe(1);
});
