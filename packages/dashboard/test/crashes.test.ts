import { expect, test } from 'vitest';
import { scratchApp } from '../../node/test/app.ts';
import { serve } from './serving.ts';

const THROW = `setTimeout(() => { throw error; });`;
const handled = (body) => `process.on('uncaughtException', () => { ${body} }); ${THROW}`;

const ENDINGS = {
  'a handler that exits': [handled('process.exit(3)'), 3, 'fatal'],
  'a handler that shuts down first': [handled('setTimeout(() => process.exit(1), 100)'), 1, 'fatal'],
  'a handler that sets the exit code': [handled('process.exitCode = 1'), 1, 'fatal'],
  'a handler that captures and exits': [handled('capture(error); process.exit(1)'), 1, 'fatal'],
  'a handler of rejections that exits': [
    `process.on('unhandledRejection', () => process.exit(1)); Promise.reject(error);`,
    1,
    'fatal',
  ],
  'a crash after the error was delivered': [`capture(error); await flush(); ${THROW}`, 1, 'fatal'],
  'a handler that carries on': [handled(''), 0, 'error'],
  'a handler after which a signal ends the process': [handled('setTimeout(() => process.exit(143))'), 143, 'error'],
};

test('an error is fatal if the process ends of it, and is counted once', async () => {
  const { url, api } = await serve();
  for (const [service, [body, status, severity]] of Object.entries(ENDINGS)) {
    const app = scratchApp({
      'main.js': `import { capture, flush, init } from '@tracefault/node';
        init({ service: '${service}', endpoint: '${url}', deadlineMs: 20000 });
        const error = new Error('boom');
        ${body}`,
    });
    expect((await app.launch().ended).status, service).toBe(status);
    const { issues } = await api(`/issues?service=${encodeURIComponent(service)}`);
    expect(issues).toMatchObject([{ service, count: 1, severity, handled: false }]);
  }
});
