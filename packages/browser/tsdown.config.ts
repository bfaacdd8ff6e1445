import { defineConfig } from 'tsdown';
import { base } from '../../tsdown.base.ts';

export default defineConfig([
  {
    ...base,
    entry: ['src/index.ts', 'src/sourcemaps.ts', 'src/react.ts'],
    platform: 'browser',
  },
  // For a script tag: one file that holds its dependencies and defines the global `tracefault`.
  {
    entry: { tracefault: 'src/index.ts' },
    format: 'iife',
    globalName: 'tracefault',
    platform: 'browser',
    target: base.target,
    logLevel: base.logLevel,
    deps: { alwaysBundle: [/^@tracefault\//, '@opentelemetry/api'], onlyBundle: false },
    minify: true,
    sourcemap: true,
    dts: false,
  },
]);
