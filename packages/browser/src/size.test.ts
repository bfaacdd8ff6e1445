import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** A tenth of Sentry's page. The whole SDK has no guard here: the benchmarks compare it with Sentry's. */
const FIRST_DOWNLOAD = 3200;

const gzipped = (code) => gzipSync(code, { level: 9 }).length;

/** The entry and the chunks that it imports at once, and the modules in them. */
async function firstDownload(contents: string) {
  const stdin = { contents, resolveDir: import.meta.dirname };
  const options = { bundle: true, minify: true, splitting: true, format: 'esm', outdir: '/', write: false };
  const external = ['react', '@angular/core'];
  const { outputFiles, metafile } = await build({ ...options, stdin, external, metafile: true, absWorkingDir: '/' });
  const imported = metafile.outputs['stdin.js'].imports.filter(({ kind }) => kind !== 'dynamic-import');
  const paths = ['stdin.js', ...imported.map(({ path }) => path)];
  const files = outputFiles.filter(({ path }) => paths.includes(path.slice(1)));
  return {
    bytes: files.reduce((sum, file) => sum + gzipped(file.contents), 0),
    later: outputFiles.length - files.length,
  };
}

test('a page that imports the SDK itself loads nothing later', async () => {
  const { later } = await firstDownload(`import * as all from '@tracefault/browser'; use(all);`);
  expect(later).toBe(0);
});

test.each(['vue', 'react', 'svelte', 'angular'])(
  `the loader with the entry for %s takes at most ${FIRST_DOWNLOAD} bytes gzipped`,
  async (framework) => {
    const { bytes, later } = await firstDownload(`
      import { init, capture } from '@tracefault/browser/loader';
      import * as entry from '@tracefault/browser/${framework}';
      init({ endpoint: '/otlp' });
      use(capture, entry);`);
    expect(later).toBeGreaterThan(0);
    expect(bytes).toBeLessThanOrEqual(FIRST_DOWNLOAD);
  },
);

test(`the loader's snippet takes at most ${FIRST_DOWNLOAD} bytes gzipped`, () => {
  expect(gzipped(readFileSync(new URL('../dist/loader.iife.js', import.meta.url)))).toBeLessThanOrEqual(FIRST_DOWNLOAD);
});

test("the build keeps React's entry marked for the client", () => {
  expect(readFileSync(new URL('../dist/react.js', import.meta.url), 'utf8')).toMatch(/^['"]use client['"]/);
});
