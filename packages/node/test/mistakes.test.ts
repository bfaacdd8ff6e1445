import { expect, test } from 'vitest';
import { startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

test('a wrong endpoint is named on stderr under OTEL_LOG_LEVEL, and only then', async () => {
  const { url } = await startCollector((_, response) => response.writeHead(404).end());
  const app = scratchApp({
    'main.js': `import { capture, flush, init } from '@tracefault/node';
      init({ endpoint: '${url}/wrong' });
      for (const message of ['first', 'second']) capture(new Error(message)), await flush(30_000);`,
  });
  const [quiet, asked] = await Promise.all(
    [{}, { OTEL_LOG_LEVEL: 'warn' }].map((env) => app.launch('main.js', { env }).ended),
  );
  expect(quiet).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(asked.stderr).toBe(`tracefault: ${url}/wrong/v1/traces: answered 404; check the path of the endpoint\n`);
});

test('a capture before init, or with wrong arguments, is named in the warnings', async () => {
  const collector = await startCollector();
  const warnings = await scratchApp({
    'main.js': `import { capture, diagnostics, flush, init } from '@tracefault/node';
      capture(new Error('early'));
      init({ endpoint: '${collector.url}' });
      capture(new Error('right'), { context: { userId: 3 }, severity: 'warn', fingerprint: ['a'], failSpan: false });
      capture(new Error('bare context'), { userId: 3 });
      capture(new Error('misspelled'), { severity: 'warning' });
      capture('swapped', new Error('second'));
      await flush(30_000);
      console.log(JSON.stringify(diagnostics().warnings));`,
  }).run();
  expect(warnings).toEqual([
    'errors captured before init were not sent (1); call init first',
    'capture: unknown option "userId"; known are context, severity, fingerprint, span, failSpan, handled',
    expect.stringMatching(/^capture: option "severity" must be one of fatal, error, warn, info, got "?warning/),
    expect.stringContaining('write capture(wrap(error, message))'),
  ]);
  expect(collector.messages()).toEqual(['right', 'bare context', 'misspelled', 'swapped']);
});
