import { readFile } from 'node:fs/promises';
import { Fault as CoreFault } from '@tracefault/core';
import { Fault, init, secret, withSpan, wrap } from '@tracefault/node';

async function loadSettings(): Promise<string> {
  try {
    return await readFile('missing.json', 'utf8');
  } catch (error) {
    throw wrap(error, 'load settings', { tenant: 'acme', vault: secret(process.env.VAULT) });
  }
}

init({ service: 'scratch' });

withSpan('start', (span) => {
  console.log(JSON.stringify({ traceId: span.spanContext().traceId, oneCore: Fault === CoreFault }));
  return loadSettings();
}).catch(() => undefined);
