import { Invalid } from '@tracefault/core';
import type { UploadOptions } from '../upload/target.ts';

/** The options of the bundler plugins. */
export interface PluginOptions {
  /** Scripts to leave alone, by their path in the output. */
  ignore?: RegExp;
  /** Uploads the maps to the dashboard. `true` takes the endpoint and token from the environment. */
  upload?: boolean | UploadOptions;
  /** Leaves the maps out of the output, once the dashboard has accepted all of them. Without `upload` they stay. */
  deleteMaps?: boolean;
}

/** Throws an error that names a wrong option. */
export function checkOptions(options: PluginOptions): void {
  checkKeys(options, 'the tracefault plugin', ['ignore', 'upload', 'deleteMaps']);
  const { ignore, upload, deleteMaps } = options;
  if (ignore !== undefined && !(ignore instanceof RegExp)) {
    throw new Invalid('the option "ignore" must be a regular expression, such as /^vendor/');
  }
  if (deleteMaps !== undefined && typeof deleteMaps !== 'boolean') {
    throw new Invalid('the option "deleteMaps" must be true or false');
  }
  if (deleteMaps && !('upload' in options)) {
    throw new Invalid('the option "deleteMaps" needs "upload", or the maps would be lost');
  }
  if (upload === undefined || typeof upload === 'boolean') return;
  checkKeys(upload, 'the option "upload"', ['endpoint', 'token', 'release']);
  const [wrong] = Object.entries(upload).find(([, value]) => value !== undefined && typeof value !== 'string') ?? [];
  if (wrong) throw new Invalid(`the option "upload.${wrong}" must be a string`);
}

function checkKeys(options: unknown, owner: string, known: string[]): void {
  if (typeof options !== 'object' || options === null) {
    throw new Invalid(`${owner} takes an object of options, or nothing`);
  }
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw new Invalid(`${owner} has no option "${unknown}"; it takes "${known.join('", "')}"`);
}
