import { defineConfig } from 'tsdown';
import { base, oneCopyInNode } from '../../tsdown.base.ts';

export default defineConfig({
  ...base,
  plugins: [oneCopyInNode],
  entry: ['src/index.ts', 'src/internal.ts'],
  platform: 'neutral',
});
