// The entry for a script element, which is also what the loader's snippet loads.
import { claimGlobal, scope } from './loader/global.ts';
import * as arrival from './loader/arrival.ts';
import { KEPT } from './page/waiting.ts';
import type { Sdk } from './setup/init.ts';
import type { InitOptions } from './setup/options.ts';

export * from './index.ts';

/** Starts the SDK. A snippet that calls this has claimed the global itself. */
export function init(options: InitOptions = {}): Sdk {
  const sdk = arrival.init(options);
  if (!(KEPT in options) && scope.tracefault) claimGlobal(scope.tracefault, options);
  return sdk;
}
