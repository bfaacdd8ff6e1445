import type { Plugin } from 'rollup';
import type { PluginOptions } from './plugin/options.ts';
import { plugin } from './plugin/plugin.ts';

/** The Rollup plugin that gives each script and its source map a debug id. */
export function tracefault(options?: PluginOptions): Plugin {
  return plugin.rollup(options);
}

export type { PluginOptions };
export default tracefault;
