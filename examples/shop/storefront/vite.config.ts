import { tracefault } from '@tracefault/sourcemaps/vite';
import { defineConfig } from 'vite';

export default defineConfig({
  plugins: [tracefault()],
  // The page never loads its maps: they are uploaded to the dashboard.
  build: { sourcemap: 'hidden', outDir: '../dist/storefront', emptyOutDir: true },
  // In this repository the SDK is linked. Keeping the links shows its frames as a library's, as in an installed app.
  resolve: { preserveSymlinks: true },
});
