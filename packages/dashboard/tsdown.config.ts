import { defineConfig } from 'tsdown';
import { base } from '../../tsdown.base.ts';

export default defineConfig({
  ...base,
  entry: ['src/cli/{main,backup-copy}.ts'],
  dts: false,
  // A command, which nobody imports.
  format: 'esm',
});
