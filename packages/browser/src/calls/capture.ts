import { snapshot } from '@tracefault/core/internal';
import type { CaptureOptions } from '../report/reporter.ts';
import { client } from '../setup/client.ts';

/**
 * Reports any thrown value and returns the occurrence's id. It never throws, and never changes the value.
 *
 * @example
 * const id = capture(error, { context: { orderId }, severity: 'warn' });
 */
export function capture(error: unknown, options?: CaptureOptions): string {
  return client().record(error, { ...snapshot(options), how: 'captured' });
}
