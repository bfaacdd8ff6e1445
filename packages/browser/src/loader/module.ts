import type { CaptureOptions } from '@tracefault/otel';
import type { Sdk } from '../setup/init.ts';
import type { InitOptions } from '../setup/options.ts';
import { createLoader } from './loader.ts';

const loader = createLoader<InitOptions>(async () => {
  // By the package's name, and taken apart at once, so that the app's bundler splits it off and keeps only these two.
  const { init, capture } = await import('@tracefault/browser');
  return { init, capture };
});

/**
 * Starts the SDK once the page is idle or has its first error. Errors are kept from the moment of the import.
 *
 * @example
 * ```ts
 * init({ service: 'storefront', endpoint: '/otlp' });
 * ```
 */
export function init(options?: InitOptions): Sdk {
  return loader.init(options);
}

/** Reports any thrown value, as soon as the SDK is there, and returns the occurrence's id. */
export function capture(error: unknown, options?: CaptureOptions): string {
  return loader.capture(error, options);
}
