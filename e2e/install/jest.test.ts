import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { startCollector } from '../support/collector.ts';
import { PACKAGES } from '../support/packages.ts';
import { start } from '../support/processes.ts';
import { installApp, packAll, scratchFolder } from './scratch.ts';

const [packed, ...apps] = [scratchFolder(), scratchFolder(), scratchFolder()];
let tarballs: string[];
beforeAll(async () => void (tarballs = await packAll(packed)));

// In two parts, or Vitest would take it for this file's own.
const IN_JSDOM = '@jest' + '-environment jsdom';

// Angular itself has only ES modules, so its apps have Jest transform it.
const ANGULAR = '@tracefault/browser/angular';
const FOR_ANGULAR = {
  transform: { '\\.mjs$': ['babel-jest', { plugins: ['@babel/plugin-transform-modules-commonjs'] }] },
  transformIgnorePatterns: ['/node_modules/(?!@angular/)'],
};
const PEERS = ['hono@4', 'react@19', '@angular/core@20', '@babel/plugin-transform-modules-commonjs@7'];

const ENTRIES = PACKAGES.flatMap(({ name, exports }) =>
  Object.entries(exports).flatMap(([path, target]) => (target.require ? name + path.slice(1) : [])),
).filter((entry) => entry !== ANGULAR);

test.each([29, 30])(
  'Jest %i loads every entry, with its default settings but for Angular, and reports',
  async (version) => {
    const cwd = apps[version - 29];
    await installApp(cwd, [...tarballs, `jest@${version}`, `jest-environment-jsdom@${version}`, ...PEERS]);
    const collector = await startCollector();
    const files = {
      'entries.test.js': `test.each(${JSON.stringify(ENTRIES)})('%s', (name) => expect(require(name)).toBeDefined());
      afterAll(() => require('@tracefault/node').shutdown());`,
      'node.test.js': `const { NotFound, capture, init, wrap } = require('@tracefault/node');
      const { recordReports, toFailWith } = require('@tracefault/node/testing');
      expect.extend({ toFailWith });
      test('reports', async () => {
        const sdk = init({ endpoint: '${collector.url}' });
        capture(wrap(new NotFound('gone'), 'load'));
        expect(await sdk.shutdown(30000)).toBe(true);
      }, 60000);
      test('records', () => {
        const recording = recordReports();
        capture(new Error('kept'));
        expect(recording.reports).toMatchObject([{ layers: [{ message: 'kept' }] }]);
        expect(() => { throw wrap(new NotFound(), 'load'); }).toFailWith(NotFound);
      });`,
      'page.test.js': `/** ${IN_JSDOM} */
      const { capture, init } = require('@tracefault/browser');
      test('reports in jsdom', async () => {
        const messages = [];
        const sdk = init({ onReport: (_, { message }) => messages.push(message) });
        capture(new Error('in a component'));
        await sdk.shutdown();
        expect(messages).toEqual(['in a component']);
      });`,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);

    const jest = ['node_modules/jest/bin/jest.js', '--runInBand', '--watchman=false', '--no-cache'];
    const env = { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url };
    const { status, stderr } = await start(process.execPath, jest, { cwd, env }).ended;
    expect(status, stderr).toBe(0);
    expect(stderr).toContain(`${ENTRIES.length + 3} passed`);
    expect(collector.messages()).toEqual(['load: gone']);

    writeFileSync(
      join(cwd, 'angular.test.js'),
      `test('angular', () => expect(require('${ANGULAR}').provideTracefault()).toBeDefined());`,
    );
    const angular = await start(process.execPath, [...jest, `--config=${JSON.stringify(FOR_ANGULAR)}`, 'angular'], {
      cwd,
    }).ended;
    expect(angular.status, angular.stderr).toBe(0);
  },
);
