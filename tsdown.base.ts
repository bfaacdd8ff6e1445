import type { Rolldown, UserConfig } from 'tsdown';

/** The output options of every build, with `more`. */
export function output(more?: Rolldown.OutputOptions): UserConfig['outputOptions'] {
  return (options: Rolldown.OutputOptions, format: string) => ({
    ...options,
    // In a folder of their own, or a shared chunk can take an entry's name.
    chunkFileNames: `chunks/${String(options.chunkFileNames ?? `[name].${format === 'cjs' ? 'cjs' : 'js'}`)}`,
    exports: 'named',
    ...more,
  });
}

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
  outputOptions: output(),
  fixedExtension: false,
  logLevel: 'warn',
};
