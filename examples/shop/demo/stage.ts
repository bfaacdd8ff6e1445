import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { startProgram, type Program } from './program.ts';

const CLI = fileURLToPath(new URL('../../../packages/dashboard/bin/tracefault.js', import.meta.url));

/** The running demo. */
export interface Stage {
  tail: Program;
  shop: Program;
  payments: Program;
  /** A secret that payments puts into an error's context. */
  paymentsKey: string;
}

/** Starts `tracefault tail` and the two minified services on free ports, with a payment gateway that is down. */
export async function setStage(): Promise<Stage> {
  // A shell that is set up for a real backend must not send the demo there, or change what tail prints.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(OTEL_EXPORTER|TRACEFAULT)_/.test(name)),
  );
  const color = process.stdout.isTTY && process.stdout.hasColors() ? { FORCE_COLOR: '1' } : {};
  const paymentsKey = process.env.PAYMENTS_KEY || randomBytes(12).toString('hex');

  // Holding the gateway's port until the others have theirs means that nothing will answer on it.
  const gateway = createServer().listen(0, '127.0.0.1');
  await once(gateway, 'listening');

  const tail = await startProgram('tracefault tail', [CLI, 'tail', '--port', '0'], { ...env, ...color });
  // In this repository the SDK is linked. Keeping the links shows its frames as a library's, as in an installed app.
  const startService = (name: string, own: NodeJS.ProcessEnv): Promise<Program> =>
    startProgram(name, ['--preserve-symlinks', `dist/${name}/main.js`], {
      ...env,
      PORT: '0',
      OTEL_EXPORTER_OTLP_ENDPOINT: tail.url,
      ...own,
    });

  const gatewayUrl = `http://127.0.0.1:${(gateway.address() as AddressInfo).port}`;
  const payments = await startService('payments', { GATEWAY_URL: gatewayUrl, PAYMENTS_KEY: paymentsKey });
  const shop = await startService('shop', { PAYMENTS_URL: payments.url });
  gateway.close();
  return { tail, shop, payments, paymentsKey };
}
