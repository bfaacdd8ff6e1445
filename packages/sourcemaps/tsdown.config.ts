import { defineConfig } from 'tsdown';
import { base, oneCopyInNode } from '../../tsdown.base.ts';

export default defineConfig({
  ...base,
  entry: [
    'src/index.ts',
    'src/internal{,-node,-build}.ts',
    'src/vite.ts',
    'src/rollup.ts',
    'src/webpack.ts',
    'src/esbuild.ts',
  ],
  plugins: [oneCopyInNode],
  copy: [{ from: 'src/lazy/*.cjs', to: 'dist/lazy' }],
});
