import { type RedactOptions, settings } from '../config/settings.ts';
import { VALUE_RULES } from './rules.ts';
import { REDACTED } from './secret.ts';

// No built-in rule can match a text without one of these, and most texts have none.
const SUSPECT = /[=:?|_-]|\d{4}|eyJ|bearer|basic|AKIA|AIza/i;

/** Hides every secret that a rule recognises in a text. In source code (`isCode`), only literals can be secrets. */
export function redactText(text: string, isCode = false): string {
  const rules = settings.redact;
  text = settings.hideValues?.(text) ?? text;
  if (!isCode && !SUSPECT.test(text)) return text;
  for (const [name, rewrite] of VALUE_RULES) if (!rules?.disable?.includes(name)) text = rewrite(text, isCode);
  return text;
}

/** Hides the secrets among the literals in a line of source code. */
export function redactSource(line: string): string {
  return redactText(line, true);
}

/** Hides the app's own `values` in a text. */
export function valueHider({ values = [] }: RedactOptions): (text: string) => string {
  const everywhere = values.map((value) =>
    typeof value === 'string' || value.global ? value : new RegExp(value, `${value.flags}g`),
  );
  return (text) => everywhere.reduce((shown: string, value) => shown.replaceAll(value, REDACTED), text);
}
