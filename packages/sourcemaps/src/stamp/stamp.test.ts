import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratch } from '../../test/scratch.ts';
import { expectStamped, filesIn, scriptsIn } from '../../test/stamped.ts';
import { injectDirectory } from './inject.ts';
import { stamp } from './stamp.ts';

const MAP = '{"version":3,"sources":["a.ts"],"names":[],"mappings":"AAAA"}';
const ID = '01234567-89ab-4def-8123-456789abcdef';
const integrity = (text) => `sha256-${createHash('sha256').update(text).digest('base64')}`;

test('a script keeps its hashbang and strictness, registers before it throws, and is stamped only once', () => {
  const head = fc.constantFrom('', '#!/usr/bin/env node\n', '#!node\r\n', '\uFEFF');
  const piece = fc.constantFrom(
    '"use strict";',
    "'use strict'\n",
    '"use client"\n',
    '/* "use strict"; */',
    '// a\n',
    '"use strict"\n.length;',
    '"use strict", 1;',
    ';',
    '\n',
  );
  const property = fc.property(head, fc.array(piece, { maxLength: 4 }), (start, pieces) => {
    const code = `${start}${pieces.join('')}throw (function () { return !this })(); class Error {}`;
    const run = (text, global = {}) => {
      try {
        runInNewContext(text, global, 'app.js');
      } catch (isStrict) {
        return isStrict;
      }
    };
    const stamped = stamp(code, MAP);
    const global = {};
    expect(run(code)).toBeTypeOf('boolean');
    expect(run(stamped.code, global)).toBe(run(code));
    expect(stamped.code.startsWith(start)).toBe(true);
    expect(Object.entries(global.__tracefaultDebugIds)).toEqual([
      [expect.stringContaining('at app.js:'), stamped.debugId],
    ]);
    for (const halves of [
      [stamped.code, stamped.map],
      [code, stamped.map],
      [stamped.code, MAP],
      [code, MAP],
    ]) {
      expect(stamp(...halves)).toEqual(stamped);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('an id follows from the content, unless either half has one', () => {
  expect(stamp('a()', MAP).debugId).not.toBe(stamp('b()', MAP).debugId);
  expect(JSON.parse(stamp(`a()\n//# debugId=${ID}`, MAP).map).debugId).toBe(ID);
  expect(stamp('a()', MAP.replace('{', `{"debug_id":"${ID}",`)).code).toContain(`//# debugId=${ID}`);
});

test.each(['', '#!/usr/bin/env node\n'])('an index map is not shifted, after %j', (hashbang) => {
  const source = readFileSync(join(import.meta.dirname, '../../test/app/cart.ts'), 'utf8');
  const [first, second] = [hashbang, ''].map((head, index) =>
    transformSync(head + source, {
      loader: 'ts',
      format: 'iife',
      minify: true,
      sourcemap: true,
      sourcefile: `${index}.ts`,
    }),
  );
  const lines = first.code.trimEnd().split('\n');
  const section = (line, column, map) => ({ offset: { line, column }, map });
  const nested = { version: 3, sections: [section(0, 0, JSON.parse(first.map))] };
  const sections = [section(0, 0, nested), section(lines.length - 1, lines.at(-1).length + 1, JSON.parse(second.map))];
  const root = scratch({
    'a.js': `${lines.join('\n')};${second.code}`,
    'a.js.map': JSON.stringify({ version: 3, sections }),
  });
  const plain = scriptsIn(root);
  injectDirectory(root);
  expectStamped(scriptsIn(root), plain);
});

test('integrity hashes and compressed copies follow the script', () => {
  const code = 'a()\n//# sourceMappingURL=https://cdn.example/v1/maps/a.map';
  const root = scratch({ 'a.js': code, 'maps/a.map': MAP, 'index.html': `<script integrity="${integrity(code)}">` });
  writeFileSync(join(root, 'a.js.gz'), gzipSync(code));
  injectDirectory(root);
  const files = filesIn(root);
  expect(files['a.js']).toMatch(/\n\/\/# debugId=.*\n\/\/# sourceMappingURL=.*$/);
  expect(files['index.html']).toBe(`<script integrity="${integrity(files['a.js'])}">`);
  expect(gunzipSync(readFileSync(join(root, 'a.js.gz'))).toString()).toBe(files['a.js']);
});

test.each([
  ['not JSON', { 'b.js': 'b()', 'b.js.map': '{' }],
  ['different debug ids', { 'b.js': `b()\n//# debugId=${ID}`, 'b.js.map': stamp('c()', MAP).map }],
  ['not a UUID', { 'b.js': 'b()\n//# debugId=7', 'b.js.map': MAP }],
  ['also the map of a.js', { 'b.js': 'b()\n//# sourceMappingURL=a.js.map' }],
  ['b.js holds the integrity hash', { 'b.js': `load("${integrity('a()')}")` }],
  ['not UTF-8', { 'b.js': Buffer.from('b("é")', 'latin1'), 'b.js.map': MAP }],
])('a build is refused, untouched: %s', (message, files) => {
  const root = scratch({ 'a.js': 'a()', 'a.js.map': MAP, ...files });
  const before = filesIn(root);
  expect(() => injectDirectory(root)).toThrow(message);
  expect(filesIn(root)).toEqual(before);
});
