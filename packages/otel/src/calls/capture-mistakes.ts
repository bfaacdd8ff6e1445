import { FLAG, OBJECT, type OptionRule, checkOptions, oneOf } from '@tracefault/core/internal';
import type { CaptureOptions } from '../pipeline/options.ts';

const RULES: Record<keyof CaptureOptions, OptionRule> = {
  context: OBJECT,
  severity: oneOf('fatal', 'error', 'warn', 'info'),
  fingerprint: [(value) => Array.isArray(value) || typeof value === 'string', 'a list of strings'],
  span: OBJECT,
  failSpan: FLAG,
};

/** What is wrong with the second argument of `capture`, which must not throw and so can only warn. */
export function findMistake(options: unknown): string | undefined {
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
