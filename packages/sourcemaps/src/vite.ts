import type { Plugin } from 'vite';
import type { PluginOptions } from './plugin/options.ts';
import { plugin } from './plugin/plugin.ts';

/** The Vite plugin that gives each script and its source map a debug id. */
export function tracefault(options?: PluginOptions): Plugin {
  return plugin.vite(options);
}

export type { PluginOptions };
export default tracefault;
