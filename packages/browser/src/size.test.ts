import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** A guard against growth that nobody meant. The target, a share of Sentry's size, is in the benchmarks. */
const BUDGET = 24_100;

test(`a page that uses the main calls takes at most ${BUDGET} bytes gzipped, and loads nothing later`, async () => {
  const contents = `
    import { init, capture, define, wrap, withSpan } from '@tracefault/browser';
    init({ service: 'shop', endpoint: '/otlp' });
    class Declined extends define('declined') {}
    withSpan('pay', () => capture(wrap(new Declined(), 'pay')));`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const { outputFiles, metafile } = await build({ stdin, bundle: true, minify: true, write: false, metafile: true });

  expect(gzipSync(outputFiles[0].contents, { level: 9 }).length).toBeLessThanOrEqual(BUDGET);
  expect(Object.values(metafile.outputs).flatMap((output) => output.imports)).toEqual([]);
});

test("the build keeps React's entry marked for the client", () => {
  expect(readFileSync(new URL('../dist/react.js', import.meta.url), 'utf8')).toMatch(/^['"]use client['"]/);
});
