import { settings } from '../config/settings.ts';
import { VALUE_RULES } from './rules.ts';
import { REDACTED } from './secret.ts';

// No built-in rule can match a text without one of these, and most texts have none.
const SUSPECT = /[=:?|_-]|\d{4}|eyJ|bearer|basic|AKIA|AIza/i;

/** Hides every secret that a rule recognises in a text. In source code (`isCode`), only literals can be secrets. */
export function redactText(text: string, isCode = false): string {
  const rules = settings.redact;
  for (const value of rules?.values ?? []) {
    const everywhere = typeof value === 'string' || value.global ? value : new RegExp(value, `${value.flags}g`);
    text = text.replaceAll(everywhere, REDACTED);
  }
  if (!isCode && !SUSPECT.test(text)) return text;
  for (const [name, rewrite] of VALUE_RULES) if (!rules?.disable?.includes(name)) text = rewrite(text, isCode);
  return text;
}

/** Hides the secrets among the literals in a line of source code. */
export function redactSource(line: string): string {
  return redactText(line, true);
}
