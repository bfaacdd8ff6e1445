import { expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { startCollector } from '../support/collector.ts';
import { installOnDemand } from '../support/on-demand.ts';

const folder = await installOnDemand({ 'global-jsdom': '26.0.0', jsdom: '26.1.0' });

test.for(['@tracefault/browser', '@tracefault/browser/loader'])(
  'under jsdom, a test of a page that starts %s reports, and its process ends without a shutdown',
  async (entry, { onTestFinished }) => {
    const collector = await startCollector(undefined, onTestFinished);
    const main = `import test from 'node:test';
      import globalJsdom from 'global-jsdom';
      globalJsdom('', { url: '${collector.url}' });
      const { capture, init } = await import('${entry}');
      test('the page starts', async () => {
        const sdk = init({ service: 'web', endpoint: '${collector.url}' });
        capture(new Error('in a test'));
        await sdk.flush(20000);
      });`;
    const { status, stdout } = await scratchApp({ 'main.js': main }, onTestFinished, folder).launch().ended;
    expect(status, stdout).toBe(0);
    expect(collector.messages()).toEqual(['in a test']);
  },
);
