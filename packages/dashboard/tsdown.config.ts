import { defineConfig } from 'tsdown';
import { base } from '../../tsdown.base.ts';

// Installed, the MCP server would bring its own version of OpenTelemetry's API into apps, which must have only one.
const BUNDLED = ['@modelcontextprotocol/server', '@modelcontextprotocol/core', '@opentelemetry/api', 'zod'];

export default defineConfig({
  ...base,
  entry: ['src/cli/main.ts'],
  dts: false,
  // A command, which nobody imports.
  format: 'esm',
  deps: { ...base.deps, onlyBundle: BUNDLED },
  copy: BUNDLED.map((name) => ({ from: `../../node_modules/${name}/LICENSE`, to: `dist/licenses/${name}` })),
});
