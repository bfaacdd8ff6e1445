import { type UserConfig, defineConfig } from 'tsdown';
import { base } from '../../tsdown.base.ts';

/** For a script element: one file that holds its dependencies and defines the global `tracefault`. */
const script: UserConfig = {
  format: 'iife',
  platform: 'browser',
  target: base.target,
  logLevel: base.logLevel,
  deps: { alwaysBundle: [/^@tracefault\//, '@opentelemetry/api'], onlyBundle: false },
  minify: true,
  dts: false,
};

export default defineConfig([
  {
    ...base,
    entry: ['index', 'loader', 'angular', 'react', 'svelte', 'vue', 'sourcemaps'].map((name) => `src/${name}.ts`),
    platform: 'browser',
  },
  { ...script, entry: { tracefault: 'src/script.ts' }, globalName: 'tracefault', sourcemap: true },
  // It is pasted into pages, where a comment that names a map would lead nowhere.
  { ...script, entry: { loader: 'src/loader/snippet.ts' }, sourcemap: false },
]);
