import { FLAG, checkOptions } from '@tracefault/core/internal';

/** Options of the framework adapters. */
export interface AdapterOptions {
  /** With `false`, the adapter only reports, and the app answers as it does without it. Default: `true`. */
  respond?: boolean;
}

/** Checks an adapter's options, and returns whether it is to answer. */
export function shouldRespond(caller: string, options: AdapterOptions = {}): boolean {
  checkOptions(caller, options, { respond: FLAG });
  return options.respond ?? true;
}
