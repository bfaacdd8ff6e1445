import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** A guard against growth that nobody meant. The target, a share of Sentry's size, is in the benchmarks. */
const BUDGET = 29_400;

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

test('the loader takes at most 1500 bytes gzipped, as a module with all that it imports and as a snippet', async () => {
  const contents = `import { init, capture } from '@tracefault/browser/loader'; init({ endpoint: '/otlp' }); capture(1);`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const options = { bundle: true, minify: true, splitting: true, format: 'esm', outdir: '/', write: false };
  const { outputFiles, metafile } = await build({ ...options, stdin, metafile: true, absWorkingDir: '/' });

  const imported = metafile.outputs['stdin.js'].imports.filter(({ kind }) => kind !== 'dynamic-import');
  const first = outputFiles.filter(
    ({ path }) => path === '/stdin.js' || imported.some((each) => `/${each.path}` === path),
  );
  const snippet = readFileSync(new URL('../dist/loader.iife.js', import.meta.url));
  for (const files of [first.map(({ contents }) => contents), [snippet]]) {
    const bytes = files.reduce((sum, file) => sum + gzipSync(file, { level: 9 }).length, 0);
    expect(bytes).toBeGreaterThan(500);
    expect(bytes).toBeLessThanOrEqual(1500);
  }
});

test("the build keeps React's entry marked for the client", () => {
  expect(readFileSync(new URL('../dist/react.js', import.meta.url), 'utf8')).toMatch(/^['"]use client['"]/);
});
