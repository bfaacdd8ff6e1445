// Serves one framework's app, traced, and answers each message with its CPU time.
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { init } from '@tracefault/node';
import type { Framework } from './apps.ts';

const [framework, endpoint, variant] = process.argv.slice(2) as [Framework, string, string];
init({ service: 'bench', endpoint, spool: false, instrumentations: [new HttpInstrumentation()] });
const { APPS } = await import('./apps.ts');

process.send?.(await APPS[framework](variant === 'adapted'));
process.on('disconnect', () => process.exit());
process.on('message', () => {
  const { user, system } = process.cpuUsage();
  process.send?.((user + system) * 1000);
});
