import { defineConfig } from 'tsdown';
import { base } from '../../tsdown.base.ts';

export default defineConfig({
  ...base,
  entry: { main: 'src/cli/main.ts', 'backup-copy': 'src/cli/backup-copy.ts', worker: 'src/serve/worker.ts' },
  dts: false,
  // A command, which nobody imports.
  format: 'esm',
});
