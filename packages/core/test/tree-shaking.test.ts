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

test.each(['Fault', 'NotFound'])('a bundle of %s alone still prints it as redacted JSON', async (name) => {
  const { [name]: Class } = await import(`data:text/javascript,${encodeURIComponent(bundle(name))}`);
  const error = new Class('no user', { context: { password: 'hunter22' } });
  expect(JSON.parse(JSON.stringify(error))).toMatchObject({ message: 'no user', context: { password: '[redacted]' } });
});

test('a page carries no rows for servers', () => {
  expect(bundle('serializeError')).toContain('isAxiosError');
  expect(bundle('serializeError')).not.toMatch(/Sequelize|Prisma|Mongo|isJoi|\$metadata/);
});
