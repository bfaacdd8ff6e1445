import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

const MODULES = 200;
const FUNCTIONS = 70;

/** Builds a minified bundle whose source map has about 5 MB. Its `fail` export returns an error. */
export function buildBigBundle(dir: string): { path: string; mapBytes: number } {
  const modules = Array.from({ length: MODULES }, (_, module) => {
    const source = Array.from({ length: FUNCTIONS }, (_, index) => [
      `export function total${module}x${index}(items: { price: number; count: number }[]): number {`,
      `  const sum = items.reduce((all, item) => all + item.price * item.count, ${index});`,
      `  return sum > ${module} ? sum : 0;`,
      '}',
    ]);
    writeFileSync(join(dir, `module${module}.ts`), source.flat().join('\n'));
    return `export * from './module${module}.ts';`;
  });
  const entry = join(dir, 'entry.ts');
  writeFileSync(
    entry,
    [...modules, 'export function fail(id: number): Error {\n  return new Error(`order ${id} failed`);\n}'].join('\n'),
  );
  const path = join(dir, 'bundle.cjs');
  buildSync({ entryPoints: [entry], outfile: path, bundle: true, minify: true, sourcemap: true, format: 'cjs' });
  return { path, mapBytes: statSync(`${path}.map`).size };
}
