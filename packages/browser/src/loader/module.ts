import type { CaptureOptions } from '@tracefault/otel';
import { thisCopy } from '../page/page.ts';
import type { Sdk } from '../setup/init.ts';
import type { InitOptions } from '../setup/options.ts';
import { createLoader } from './loader.ts';

const loader = createLoader<InitOptions>(() => import('./arrival.ts'));
thisCopy.capture ??= loader.capture;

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

/** Adds context to every later error; a key set to `undefined` is removed. */
export function setContext(context: object): void {
  loader.setContext(context);
}

/** Notes a step, which later errors show. The latest 50 are kept. */
export function breadcrumb(message: string, data?: object): void {
  loader.breadcrumb(message, data);
}
