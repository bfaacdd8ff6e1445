import type { UserConfig } from 'tsdown';

/** One ES module build for every package. It has no top-level await, so `require()` loads it too. */
export const base: UserConfig = {
  format: 'esm',
  target: 'es2022',
  dts: true,
  hash: false,
  // In a folder of their own, or a shared chunk can take an entry's name.
  outputOptions: { chunkFileNames: 'chunks/[name].js' },
  fixedExtension: false,
  logLevel: 'warn',
};
