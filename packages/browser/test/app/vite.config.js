import { tracefault } from '@tracefault/sourcemaps/vite';

// PAGES names the pages to build, and PADDING makes another build of the same source.
const { PAGES = 'index', PADDING } = process.env;

export default {
  plugins: [tracefault()],
  worker: { plugins: () => [tracefault()] },
  define: { PADDING: JSON.stringify(PADDING ?? '') },
  // The SDK is linked here. Keeping the links makes it a library, as in an installed app.
  resolve: { preserveSymlinks: true },
  build: {
    sourcemap: true,
    modulePreload: { polyfill: !!PADDING },
    rolldownOptions: { input: PAGES.split(',').map((name) => `${name}.html`) },
  },
};
