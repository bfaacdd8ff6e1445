import { isSensitiveKey } from '../redact/keys.ts';
import { RULES } from '../redact/rules.ts';
import { redactText } from '../redact/text.ts';
import { type Settings, settings } from '../settings/settings.ts';
import { OBJECT, between, checkOptions, listOf, oneOf } from './options.ts';

/**
 * Changes how stacks are taken and what is redacted, for the whole program.
 * Options that are left out stay as they are; `undefined` restores a default.
 *
 * @example
 * ```ts
 * configure({ stacks: 'first', redact: { keys: ['iban'], allowKeys: ['nextToken'] } });
 * ```
 */
export function configure(options: Settings): void {
  checkOptions('configure', options, {
    stacks: oneOf('all', 'first', 'none'),
    stackDepth: between(0, 10_000),
    redact: OBJECT,
  });
  const patterns = listOf([
    (value) => value instanceof RegExp || (typeof value === 'string' && value !== ''),
    'a RegExp or a non-empty string',
  ]);
  checkOptions('configure({ redact })', options.redact ?? {}, {
    keys: patterns,
    allowKeys: patterns,
    values: patterns,
    disable: listOf(oneOf(...Object.keys(RULES))),
  });
  // Caches notice a change of rules by the object's identity.
  Object.assign(settings, options, options.redact && { redact: { ...options.redact } });
  settings.rules = settings.redact && [redactText];
  settings.judgeKey = settings.redact && isSensitiveKey;
}
