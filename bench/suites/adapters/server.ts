// Serves one framework's app, traced.
import { HttpInstrumentation } from '@opentelemetry/instrumentation-http';
import { init } from '@tracefault/node';
import { reportToParent } from '../../harness/servers.ts';
import type { Framework } from './apps.ts';

const [framework, endpoint, variant] = process.argv.slice(2) as [Framework, string, string];
init({ service: 'bench', endpoint, spool: false, auto: false, instrumentations: [new HttpInstrumentation()] });
const { APPS } = await import('./apps.ts');

reportToParent(await APPS[framework](variant === 'adapted'));
