import { FLAG, OBJECT, TEXT, checkOptions } from '@tracefault/core/internal';
import type { UploadOptions } from '../upload/target.ts';

/** The options of the bundler plugins. */
export interface PluginOptions {
  /** Scripts to leave alone, by their path in the output. */
  ignore?: RegExp;
  /** Uploads the maps to the dashboard. `true` takes the endpoint and token from the environment. */
  upload?: boolean | UploadOptions;
  /** Leaves every map out of the output, once the dashboard has accepted all of them. Without `upload` they stay. */
  deleteMaps?: boolean;
}

/** Throws a `TypeError` that names a wrong option. */
export function checkPluginOptions(options: PluginOptions): void {
  checkOptions('tracefault plugin', options, {
    ignore: [(value) => value instanceof RegExp, 'a regular expression, such as /^vendor/'],
    upload: [(value) => FLAG[0](value) || OBJECT[0](value), 'true, false or an object'],
    deleteMaps: FLAG,
  });
  if (options.deleteMaps && !('upload' in options)) {
    throw new TypeError('tracefault plugin: option "deleteMaps" needs "upload", or the maps would be lost');
  }
  if (typeof options.upload === 'object') {
    checkOptions('tracefault plugin, in "upload"', options.upload, { endpoint: TEXT, token: TEXT, release: TEXT });
  }
}
