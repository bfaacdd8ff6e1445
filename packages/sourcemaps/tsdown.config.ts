import { defineConfig } from 'tsdown';
import { base } from '../../tsdown.base.ts';

export default defineConfig({
  ...base,
  entry: [
    'src/index.ts',
    'src/internal.ts',
    'src/internal-node.ts',
    'src/internal-build.ts',
    'src/vite.ts',
    'src/rollup.ts',
    'src/webpack.ts',
    'src/esbuild.ts',
  ],
  // These stay CommonJS: require() is the one way to load on demand that is synchronous and that bundlers follow.
  deps: { neverBundle: [/^#lazy\//] },
  copy: [{ from: 'src/lazy/*.cjs', to: 'dist/lazy' }],
});
