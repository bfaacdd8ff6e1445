import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratchApp } from '../../packages/node/test/app.ts';
import { serveSite } from '../support/browser-site.ts';
import { useChromium } from '../support/browser.ts';
import { startCollector } from '../support/collector.ts';
import { PROGRAMS } from './programs.js';

const entry = (runtime, options = {}) => `
  import * as sdk from '@tracefault/${runtime}';
  import * as library from '@tracefault/otel';
  import { PROGRAMS } from './programs.js';
  globalThis.runProgram = async (name, endpoint) => {
    sdk.init({ service: 'shop', endpoint, ...${JSON.stringify(options)}, ...PROGRAMS[name].options });
    await PROGRAMS[name].run(sdk, library);
    const flushed = await sdk.flush(20000);
    const { sent, dropReasons, warnings } = sdk.diagnostics();
    return { flushed, sent, dropReasons, warnings };
  };`;

const profileOf = useChromium();
let site, script;
beforeAll(async () => {
  const stdin = { contents: entry('browser'), resolveDir: import.meta.dirname };
  script = (await build({ stdin, bundle: true, minify: true, write: false })).outputFiles[0].text;
  site = await serveSite(import.meta.dirname);
  site.routes.get('/', (_, response) => response.type('html').send('<script src="/app.js"></script>'));
  site.routes.get('/app.js', (_, response) => response.type('js').send(script));
});
afterAll(() => site.stop());

async function inNode(name, url) {
  return scratchApp({
    'programs.js': readFileSync(join(import.meta.dirname, 'programs.js'), 'utf8'),
    'main.js': `${entry('node', { sourceLines: false })}
      console.log(JSON.stringify(await runProgram(${JSON.stringify(name)}, '${url}')));`,
  }).run();
}

async function inChromium(name, url) {
  const page = await profileOf().newPage();
  await page.goto(site.url);
  return page.evaluate(`runProgram(${JSON.stringify(name)}, '${url}')`);
}

/** All that arrived, without what must differ: ids, times, frames, the groups that rest on them, and the page's URL. */
function comparable({ logs, spans }) {
  const ids = [...new Set(logs.map((log) => log.attributes['tracefault.id']))];
  const varies = /^(exception\.stacktrace|tracefault\.(id|fingerprint|report|context\.page))$/;
  const records = logs.map(({ attributes, severityNumber, spanId, report }) => ({
    occurrence: ids.indexOf(attributes['tracefault.id']),
    severityNumber,
    span: spans.find((span) => span.spanId === spanId)?.name,
    attributes: Object.fromEntries(Object.entries(attributes).filter(([key]) => !varies.test(key))),
    layers: report.layers.map((layer) => ({ ...layer, frames: undefined, framesOmitted: undefined })),
    context: { ...report.context, page: undefined },
    breadcrumbs: report.breadcrumbs?.map((crumb) => ({ ...crumb, time: undefined })),
    chosenGroup: report.grouping.source === 'app' && report.fingerprint,
  }));
  const failures = spans.map(({ name, status, attributes, events }) => ({
    name,
    status,
    attributes,
    events: events.map((event) => ids.indexOf(event.attributes['tracefault.id'])),
  }));
  return { records, failures };
}

function headline({ severityNumber, attributes }) {
  const severity = { 13: ' (warn)', 21: ' (fatal)' }[severityNumber] ?? '';
  const count = attributes['tracefault.count'];
  return attributes['exception.message'] + severity + (count ? ` ×${count}` : '');
}

test.each(Object.keys(PROGRAMS))('%s, in Node and in Chromium', async (name) => {
  const [node, page] = await Promise.all(
    [inNode, inChromium].map(async (run) => {
      const collector = await startCollector();
      const diagnostics = await run(name, collector.url);
      expect(collector.requests.map(({ body }) => body).join()).not.toContain('PLANTED');
      return { diagnostics, ...comparable(collector) };
    }),
  );
  expect(node.records.map(headline)).toEqual(PROGRAMS[name].gives);
  expect(node.diagnostics.flushed).toBe(true);
  expect(page).toEqual(node);
});
