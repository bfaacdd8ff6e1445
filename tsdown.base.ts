import { posix } from 'node:path';
import type { Rolldown, UserConfig } from 'tsdown';

/** The output options of every build, with `more`. */
export function output(more?: Rolldown.OutputOptions): UserConfig['outputOptions'] {
  return (options: Rolldown.OutputOptions, format: string) => ({
    ...options,
    // In a folder of their own, or a shared chunk can take an entry's name.
    chunkFileNames: `chunks/${String(options.chunkFileNames ?? `[name].${format === 'cjs' ? 'cjs' : 'js'}`)}`,
    exports: 'named',
    // The CommonJS build must behave as the source does, where an assignment to what is frozen throws.
    strict: true,
    ...more,
  });
}

/**
 * Gives each entry an `.mjs` that only passes on the exports of its CommonJS build. Node itself imports that one, so that
 * a program which both requires and imports a package, as under `--require`, loads its code once. Bundlers take the real
 * ES module, by the `module` condition.
 */
export const oneCopyInNode: Rolldown.Plugin = {
  name: 'one-copy-in-node',
  generateBundle(_options, bundle) {
    for (const file of Object.values(bundle)) {
      if (file.type !== 'chunk' || !file.isEntry || !file.fileName.endsWith('.js')) continue;
      const stem = file.fileName.slice(0, -'.js'.length);
      const own = file.exports.map((name) =>
        name === 'default' ? 'export default built.default;' : `export const ${name} = built.${name};`,
      );
      const passedOn = file.code.match(/^export \* from .*/gm) ?? [];
      const source = [`import built from './${posix.basename(stem)}.cjs';`, ...passedOn, ...own, ''].join('\n');
      this.emitFile({ type: 'asset', fileName: `${stem}.mjs`, source });
    }
  },
};

/** Every package has an ES module build, and a CommonJS one for tools that load nothing else, such as Jest. */
export const base: UserConfig = {
  format: ['esm', 'cjs'],
  deps: {
    // These stay CommonJS: require() is the one way to load on demand that is synchronous and that bundlers follow.
    neverBundle: [/^#lazy\//, 'vitest'],
  },
  target: 'es2022',
  dts: true,
  sourcemap: true,
  hash: false,
  inputOptions: { optimization: { inlineConst: { mode: 'all', pass: 2 } } },
  outputOptions: output(),
  fixedExtension: false,
  logLevel: 'warn',
};
