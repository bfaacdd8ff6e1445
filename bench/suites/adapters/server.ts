// Serves one framework's app twice, traced, and answers each message with its CPU time once its spans have gone out.
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { init } from '@tracefault/node';
import type { Framework } from './apps.ts';

const [framework, endpoint] = process.argv.slice(2) as [Framework, string];
const sdk = init({ service: 'bench', endpoint, spool: false, instrumentations: [new HttpInstrumentation()] });
const { APPS } = await import('./apps.ts');

process.send?.({ plain: await APPS[framework](false), adapted: await APPS[framework](true) });
process.on('disconnect', () => process.exit());
process.on('message', () => {
  void sdk.flush().then(() => {
    const { user, system } = process.cpuUsage();
    process.send?.((user + system) * 1000);
  });
});
