import { Invalid } from '@tracefault/core';

/** The options of the bundler plugins. */
export interface PluginOptions {
  /** Scripts to leave alone, by their path in the output. */
  ignore?: RegExp;
}

/** Throws an error that names a wrong option. */
export function checkOptions(options: PluginOptions): void {
  if (typeof options !== 'object' || options === null)
    throw new Invalid('the tracefault plugin takes an object of options, or nothing');
  const unknown = Object.keys(options).find((key) => key !== 'ignore');
  if (unknown) throw new Invalid(`the tracefault plugin has no option "${unknown}"; it takes "ignore"`);
  if (options.ignore !== undefined && !(options.ignore instanceof RegExp)) {
    throw new Invalid('the option "ignore" must be a regular expression, such as /^vendor/');
  }
}
