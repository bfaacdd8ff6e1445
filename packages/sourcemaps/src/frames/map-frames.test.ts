import { buildSync } from 'esbuild';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createResolver } from '../resolver/resolver.ts';
import { mapFrames } from './map-frames.ts';

const FRAME = { file: 'https://shop.test/a.js', line: 1, column: 1 };

test('the name does not depend on what the engine printed', () => {
  const map = { version: 3, sources: ['a.ts'], sourcesContent: ['function pay() {\nfail();\n}'], mappings: 'AACA' };
  const resolver = createResolver(JSON.stringify(map));
  const frames = ['Object.t [as x]', 't/<', undefined].map((name) => ({ ...FRAME, function: name }));
  expect(mapFrames(frames, () => ({ resolver })).map((frame) => frame.function)).toEqual(['pay', 'pay', 'pay']);
});

test('a look-up that throws becomes the reason', () => {
  expect(mapFrames([FRAME], () => ({ resolver: createResolver('[]') }))).toEqual([
    { ...FRAME, inApp: true, unmapped: 'invalid source map: it must be a JSON object' },
  ]);
});

test('it needs nothing from Node', () => {
  const entryPoints = ['index.ts', 'internal.ts'].map((name) => join(import.meta.dirname, '..', name));
  const { outputFiles } = buildSync({ entryPoints, bundle: true, platform: 'browser', write: false, outdir: 'out' });
  expect(outputFiles).toHaveLength(2);
});
