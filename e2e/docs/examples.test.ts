import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT, run, start, tailing } from '../support/processes.ts';
import { PAGES, examplesOf } from './pages.ts';

const CLI = join(ROOT, 'packages/dashboard/bin/tracefault.js');

// Inside the checkout, so that the examples find the packages.
mkdirSync(join(ROOT, '.tmp'), { recursive: true });
const scratch = mkdtempSync(join(ROOT, '.tmp/docs-'));
const examples = PAGES.flatMap(examplesOf).map((each) => ({
  ...each,
  cwd: join(scratch, each.place.replace(/\W/g, '-')),
}));
let compiled: { status: number | null; stdout: string };

/** The text without what differs from run to run, and between versions of Node. */
function normalise(text: string): string {
  return text
    .replace(/\b([0-9a-f]{32}|[0-9a-f]{16}|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})\b/g, '<id>')
    .replace(/(\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d(\.\d+)?Z?/g, '<time>')
    .replace(/^.*\bat .*\bnode:.*\n/gm, '')
    .replace(/\d+ frames? shared/g, '<n> frames shared')
    .replace(/ +$/gm, '')
    .trim();
}

beforeAll(async () => {
  for (const { cwd, code } of examples) {
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(cwd, 'app.ts'), code);
  }
  const compilerOptions = { noEmit: false, allowImportingTsExtensions: false, sourceMap: true, types: ['node'] };
  writeFileSync(
    join(scratch, 'tsconfig.json'),
    JSON.stringify({ extends: '../../tsconfig.base.json', compilerOptions }),
  );
  compiled = await start(join(ROOT, 'node_modules/.bin/tsc'), [], { cwd: scratch }).ended;
});

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test('every example compiles under strict TypeScript', () => {
  expect(compiled).toMatchObject({ status: 0, stdout: '' });
});

test("the README's first example shows its output", () => {
  expect(examples[0]).toMatchObject({ place: expect.stringMatching(/^README/), output: expect.any(String) });
});

test.each(examples.filter(({ runs }) => runs))('$place runs', async ({ cwd, output }) => {
  let printed = '';
  const received = await tailing(CLI, [], async (url) => {
    // With the links kept, the SDK's frames are a library's, as in an installed app.
    const flags = ['--preserve-symlinks', 'app.js'];
    printed = await run(process.execPath, flags, { cwd, env: { OTEL_EXPORTER_OTLP_ENDPOINT: url } });
  });
  // An example that prints nothing itself is shown with what `tracefault tail` printed.
  if (output !== undefined) expect(normalise(printed || received)).toBe(normalise(output));
});
