import type { WebpackPluginInstance } from 'webpack';
import type { PluginOptions } from './plugin/options.ts';
import { plugin } from './plugin/plugin.ts';

/** The webpack plugin that gives each script and its source map a debug id. */
export function tracefault(options?: PluginOptions): WebpackPluginInstance {
  return plugin.webpack(options);
}

export type { PluginOptions };
export default tracefault;
