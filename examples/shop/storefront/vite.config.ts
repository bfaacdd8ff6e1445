import { tracefault } from '@tracefault/sourcemaps/vite';
import { defineConfig } from 'vite';

export default defineConfig({
  plugins: [tracefault()],
  // The maps are public, so that the page can map its own errors.
  build: { sourcemap: true, outDir: '../dist/storefront', emptyOutDir: true },
  // In this repository the SDK is linked. Keeping the links shows its frames as a library's, as in an installed app.
  resolve: { preserveSymlinks: true },
});
