import type { Plugin } from 'esbuild';
import type { PluginOptions } from './plugin/options.ts';
import { plugin } from './plugin/plugin.ts';

/** The esbuild plugin that gives each script and its source map a debug id. */
export function tracefault(options?: PluginOptions): Plugin {
  return plugin.esbuild(options);
}

export type { PluginOptions };
export default tracefault;
