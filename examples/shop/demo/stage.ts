import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { sendHistory } from '../history/history.ts';
import { SHOP_FOLDER, startProgram, type Program } from './program.ts';

const CLI = fileURLToPath(new URL('../../../packages/dashboard/bin/tracefault.js', import.meta.url));
const STOREFRONT = fileURLToPath(new URL('../dist/storefront', import.meta.url));

/** The running demo. */
export interface Stage {
  dashboard: Program;
  shop: Program;
  payments: Program;
  /** A secret that payments keeps in a field of its error. */
  paymentsKey: string;
}

/** Fills the store through a dashboard of its own, so that none of the week is printed. */
async function fillStore(serve: string[], env: NodeJS.ProcessEnv): Promise<void> {
  const quiet = await startProgram('tracefault serve', serve, env, { isQuiet: true });
  await sendHistory(quiet.url);
  await quiet.stop();
}

/** Starts `tracefault serve` and the two minified services on free ports, with a payment gateway that is down. */
export async function setStage(hasHistory: boolean): Promise<Stage> {
  // A shell that is set up for a real backend must not send the demo there, or change what is printed.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(OTEL_EXPORTER|TRACEFAULT)_/.test(name)),
  );
  const color = process.stdout.isTTY && process.stdout.hasColors() ? { FORCE_COLOR: '1' } : {};
  const paymentsKey = process.env.PAYMENTS_KEY || randomBytes(12).toString('hex');

  // Holding the gateway's port until the others have theirs means that nothing will answer on it.
  const gateway = createServer().listen(0, '127.0.0.1');
  await once(gateway, 'listening');

  const data = mkdtempSync(join(tmpdir(), 'tracefault-demo-'));
  process.on('exit', () => rmSync(data, { recursive: true, force: true, maxRetries: 3 }));
  const serve = [CLI, 'serve', '--port', '0', '--data', data];
  if (hasHistory) await fillStore(serve, env);
  const editor = ['--source-url', `vscode://file${pathToFileURL(SHOP_FOLDER).pathname}{file}:{line}:{column}`];
  const dashboard = await startProgram('tracefault serve', [...serve, ...editor, '--print'], { ...env, ...color });
  const upload = [CLI, 'sourcemaps', 'upload', STOREFRONT, '--endpoint', dashboard.url];
  await promisify(execFile)(process.execPath, upload, { env });

  // In this repository the SDK is linked. Keeping the links shows its frames as a library's, as in an installed app.
  const startService = (name: string, own: NodeJS.ProcessEnv, flags: string[] = []): Promise<Program> =>
    startProgram(name, ['--preserve-symlinks', ...flags, `dist/${name}/main.js`], {
      ...env,
      PORT: '0',
      OTEL_EXPORTER_OTLP_ENDPOINT: dashboard.url,
      ...own,
    });

  const gatewayUrl = `http://127.0.0.1:${(gateway.address() as AddressInfo).port}`;
  const settings = {
    GATEWAY_URL: gatewayUrl,
    PAYMENTS_KEY: paymentsKey,
    OTEL_SERVICE_NAME: 'payments',
    APP_ENV: 'demo',
  };
  const payments = await startService('payments', settings, ['--require', '@tracefault/node/register']);
  const shop = await startService('shop', { PAYMENTS_URL: payments.url });
  gateway.close();
  return { dashboard, shop, payments, paymentsKey };
}
