import type { UserConfig } from 'tsdown';

/** One ES module build for every package. It has no top-level await, so `require()` loads it too. */
export const base: UserConfig = {
  format: 'esm',
  target: 'es2022',
  dts: true,
  hash: false,
  fixedExtension: false,
  logLevel: 'warn',
};
