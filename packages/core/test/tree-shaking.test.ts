import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';

/** What a browser bundle keeps of the built package for one export. */
function bundle(name) {
  const stdin = { contents: `export { ${name} } from '@tracefault/core';`, resolveDir: import.meta.dirname };
  return buildSync({ stdin, bundle: true, minify: true, format: 'esm', write: false }).outputFiles[0].text;
}

test('a bundle keeps only the classes that it uses', () => {
  expect(bundle('serializeError')).not.toContain('extends');
  expect(bundle('NotFound').match(/extends [\w$]+\("\w+"\)/g)).toEqual([expect.stringContaining('not_found')]);
});
