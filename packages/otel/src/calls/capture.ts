import { FLAG, OBJECT, type OptionRule, checkOptions, oneOf, safely, snapshot } from '@tracefault/core/internal';
import type { Client } from '../client/client.ts';
import { client } from '../client/default-client.ts';
import type { CaptureOptions } from '../occurrence/occurrence.ts';

const RULES: Record<keyof CaptureOptions, OptionRule> = {
  context: OBJECT,
  severity: /* @__PURE__ */ oneOf('fatal', 'error', 'warn', 'info'),
  fingerprint: [(value) => Array.isArray(value) || typeof value === 'string', 'a list of strings'],
  span: OBJECT,
  failSpan: FLAG,
  handled: FLAG,
};

/**
 * Reports any thrown value, as an event on the active span and as a log record, and returns the occurrence's id.
 * It never throws, and never changes the value.
 *
 * @example
 * ```ts
 * const id = capture(error, { context: { orderId }, severity: 'warn' });
 * ```
 */
export function capture(error: unknown, options?: CaptureOptions): string {
  return captureWith(client(), error, options);
}

/** `capture`, through a chosen client. */
export function captureWith(chosen: Client, error: unknown, options?: CaptureOptions): string {
  const mistake = options === undefined ? undefined : safely(() => findMistake(options));
  if (mistake) chosen.warn(mistake);
  return chosen.reporter.record(error, Object.assign({}, snapshot(options), { how: 'captured' } as const));
}

/** What is wrong with the second argument of `capture`, which must not throw and so can only warn. */
function findMistake(options: unknown): string | undefined {
  if (options instanceof Error || typeof options === 'string') {
    return 'capture: the error comes first, then options; to add a message, write capture(wrap(error, message))';
  }
  try {
    checkOptions('capture', options ?? {}, RULES);
    return undefined;
  } catch (error) {
    // Anything else is from the app's own getter, and its text may hold a secret.
    return error instanceof TypeError && error.message.startsWith('capture: ') ? error.message : undefined;
  }
}
