import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** What the package takes today, rounded up. Lower it with every saving: the goal is 12,000. */
const BUDGET = 16_300;

test(`init and capture take at most ${BUDGET} bytes gzipped, and load nothing later`, async () => {
  const contents = `
    import { init, capture } from '@tracefault/browser';
    init({ service: 'shop', endpoint: '/otlp' });
    capture(new Error('x'));`;
  const stdin = { contents, resolveDir: import.meta.dirname };
  const { outputFiles, metafile } = await build({ stdin, bundle: true, minify: true, write: false, metafile: true });

  expect(gzipSync(outputFiles[0].contents, { level: 9 }).length).toBeLessThanOrEqual(BUDGET);
  expect(Object.values(metafile.outputs).flatMap((output) => output.imports)).toEqual([]);
});
