import { configure } from '@tracefault/core';
import { transformSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { symlinkSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratch } from '../../test/scratch.ts';
import { createFrameMapper } from './frame-mapper.ts';

const SOURCE = `export function charge(amount: number) {
  const total = Math.round(amount * 100);
  if (total > 0) throw new Error('declined ' + total);
  return { total, currency: 'EUR' };
}`;
const compile = (source) => transformSync(source, { loader: 'ts', minify: true, sourcemap: true, sourcefile: 'a.ts' });
const { code, map } = compile(SOURCE);
const withFields = (fields) => JSON.stringify({ ...JSON.parse(map), ...fields });
const script = (url = 'a.js.map') => `${code}//# sourceMappingURL=${url}\n`;
const THROW = { function: 'x', line: 1, column: code.indexOf('new Error') + 1 };

const mapOne = (root, name = 'a.js', at = THROW, options = {}) =>
  createFrameMapper({ root, ...options })(Object.freeze([Object.freeze({ ...at, file: join(root, name) })]))[0];

test.each([
  ['a name with spaces', { 'a.js': script('é b.map'), 'é b.map': map }],
  ['an encoded name', { 'a.js': script('%C3%A9%20b.map?v=1'), 'é b.map': map }],
  ['a block comment', { 'a.js': `${code}/*# sourceMappingURL=b.map */\r\n//# debugId=1\r\n`, 'b.map': map }],
  ['a data URL without base64', { 'a.js': script(`data:application/json,${encodeURIComponent(map)}`) }],
])('finds a map through %s', (_, files) => {
  const lines = SOURCE.split('\n');
  const source = { before: lines.slice(0, 2), line: lines[2], after: lines.slice(3) };
  expect(mapOne(scratch(files))).toEqual({
    function: 'charge',
    file: 'a.ts',
    line: 3,
    column: 24,
    inApp: true,
    mapped: true,
    source,
  });
});

test.each([
  ['a.js.map is missing', { 'a.js': script() }],
  ['it is empty', { 'a.js': script(), 'a.js.map': '' }],
  ['not JSON', { 'a.js': script(), 'a.js.map': '{' }],
  ['is not a regular file', { 'a.js': script(), 'a.js.map/inside': '' }],
  ['never fetched', { 'a.js': script('http://localhost/a.js.map') }],
  ['unexpected extension', { 'a.js': script('.env'), '.env': map }],
  ['no entry', { 'a.js': script(), 'a.js.map': withFields({ mappings: '' }) }],
  ['debug id', { 'a.js': `${script()}//# debugId=1`, 'a.js.map': withFields({ debugId: '2' }) }],
  ['does not fit', { 'a.js': script(), 'a.js.map': compile(`console.log(1, 2);\n${SOURCE}`).map }],
])('leaves a frame as it was, and says: %s', (reason, files) => {
  expect(mapOne(scratch(files))).toEqual({
    ...THROW,
    file: 'a.js',
    inApp: true,
    unmapped: expect.stringContaining(reason),
  });
});

test('does not read a map over 128 MiB', () => {
  const root = scratch({ 'a.js': script(), 'a.js.map': map });
  truncateSync(join(root, 'a.js.map'), 128 * 2 ** 20 + 1);
  expect(mapOne(root).unmapped).toBe('the source map a.js.map is larger than 128 MiB');
});

test('shows a source that is newer than its map only while it still fits', () => {
  const lineFrom = (source) => {
    const root = scratch({ 'a.js': script(), 'a.js.map': withFields({ sourcesContent: null }), 'a.ts': source });
    utimesSync(join(root, 'a.js.map'), 1, 1);
    return mapOne(root).source?.line;
  };
  expect(lineFrom(SOURCE)).toContain('declined');
  expect(lineFrom(`// edited\n${SOURCE}`)).toBeUndefined();
});

test('plain JavaScript has source lines and no reason, also if it mentions a map in a string', () => {
  const lines = ['function a() { fail(); }', 'const note = `', '//# sourceMappingURL=b.map', '`;'];
  expect(mapOne(scratch({ 'a.js': lines.join('\n') }), 'a.js', { function: 'Object.a', line: 1, column: 16 })).toEqual({
    ...{ function: 'a', file: 'a.js', line: 1, column: 16, inApp: true },
    source: { before: [], line: lines[0], after: lines.slice(1, 3) },
  });
});

test('a long line is cut around the column, and never through a secret', () => {
  const line = `${'a();'.repeat(3000)}const password = "${'hunter2'.repeat(30)}";fail();${'b();'.repeat(3000)}`;
  const { source } = mapOne(scratch({ 'a.js': line }), 'a.js', { line: 1, column: line.indexOf('fail') + 1 });
  expect(source.line).toMatch(/^….{100}fail\(\).{94}…$/);
  expect(source.line).not.toContain('hunter2');
});

test('reads only regular files that look like code', () => {
  const root = scratch({
    '.env': 'KEY=1',
    'a.js': script(),
    'a.js.map': withFields({ sources: ['.env'], sourcesContent: null, mappings: 'AAAA' }),
  });
  symlinkSync(join(root, '.env'), join(root, 'link.js'));
  execFileSync('mkfifo', [join(root, 'pipe.js')]);
  for (const name of ['.env', 'link.js', 'pipe.js', 'a.js', 'nul\0.js']) {
    expect(mapOne(root, name, { line: 1, column: 1 })).not.toHaveProperty('source');
  }
});

test("a dependency and an ignored source are not the app's, unless inApp says so", () => {
  const root = scratch({
    'a.js': script(),
    'a.js.map': withFields({ ignoreList: [0] }),
    'node_modules/b/b.js': script(),
  });
  expect(mapOne(root, 'node_modules/b/b.js')).toEqual({ ...THROW, file: 'node_modules/b/b.js', inApp: false });
  expect(mapOne(root)).toEqual({ function: 'charge', file: 'a.ts', line: 3, column: 24, inApp: false, mapped: true });
  expect(mapOne(root, 'a.js', THROW, { inApp: ({ file }) => file === 'a.ts' })).toHaveProperty('source');
  expect(mapOne(root, 'a.js', THROW, { inApp: () => JSON.parse('') })).toMatchObject({ file: 'a.ts', inApp: false });
});

test('only the first three in-app frames have source lines, and mapped frames are left alone', () => {
  const root = scratch({ 'a.js': script(), 'a.js.map': map });
  const frame = { ...THROW, file: join(root, 'a.js') };
  const frames = [{ ...frame, mapped: true }, { file: 'node:fs', line: 1, column: 1 }, ...Array(4).fill(frame)];
  const mapped = createFrameMapper({ root })(frames);
  expect(mapped.slice(0, 2)).toEqual([frames[0], { ...frames[1], inApp: false }]);
  expect(mapped.map((each) => 'source' in each)).toEqual([false, false, true, true, true, false]);
  expect(mapOne(root, 'a.js', THROW, { sourceLines: false })).not.toHaveProperty('source');
});

test("a dependency built by webpack does not pass for the app's source", () => {
  const root = scratch({
    'node_modules/b/dist/a.js': script(),
    'node_modules/b/dist/a.js.map': withFields({ sources: ['webpack://b/./src/a.ts'] }),
  });
  expect(mapOne(root, 'node_modules/b/dist/a.js')).toMatchObject({ file: 'node_modules/b/src/a.ts', inApp: false });
});

test("a folder named internal is the app's", () => {
  const root = scratch({ 'internal/a.js': script(), 'internal/a.js.map': map });
  expect(mapOne(root, 'internal/a.js')).toMatchObject({ file: 'internal/a.ts', inApp: true });
});

test('a rule that is added later also hides a secret where a long line is cut', () => {
  const root = scratch({ 'a.js': `fail(${' '.repeat(180)}'ACME-0123456789-abcdefghij-END', ${' '.repeat(50)}1);` });
  const mapFrames = createFrameMapper({ root });
  const shown = () => mapFrames([{ file: join(root, 'a.js'), line: 1, column: 1 }])[0].source.line;
  expect(shown()).toContain('ACME');
  configure({ redact: { values: [/ACME-[\w-]+-END/] } });
  onTestFinished(() => configure({ redact: undefined }));
  expect(shown()).not.toContain('ACME');
});
