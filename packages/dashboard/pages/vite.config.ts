import { defineConfig } from 'vite';

export default defineConfig({
  // The server knows the public path, and the build does not.
  base: './',
  // The content security policy allows no data: URLs, so nothing is inlined.
  build: { outDir: '../dist/pages', emptyOutDir: true, assetsInlineLimit: 0, modulePreload: false },
});
