import { type RedactRule, settings } from '../settings/settings.ts';
import { REDACTED } from '../value/secret.ts';
import { type Syntax, inCode, inProse } from './keyed.ts';
import { hideEmails } from './personal.ts';
import { RULES } from './rules.ts';

// No built-in rule can match a text without one of these, and most texts have none.
const SUSPECT = /[=:?|/_-]|\d{4}|eyJ|bearer|basic|AKIA|AIza|pass|token|key|secret|["'],\s*\\?["'`]/i;

/** Hides every secret that a rule recognises in a text. */
export function redactText(text: string): string {
  return settings.redact?.values || SUSPECT.test(text) ? applyRules(text, inProse) : text;
}

/** The same for an answer to the app's own client, in which a link is meant to be followed. */
export function redactAnswer(text: string): string {
  return applyRules(text, inProse, 'url-token');
}

/** The rules for what nobody has given on purpose. Core's entry for servers adds theirs. */
export const INCIDENTAL: ((text: string) => string)[] = [hideEmails];

/** Takes out of a redacted text what the app may give as context, but a message should not hold, such as an e-mail address. */
export function hideIncidental(text: string): string {
  return /[@%/\\]/.test(text) ? INCIDENTAL.reduce((rest, rule) => rule(rest), text) : text;
}

/** All that is done to a message, a path or a line of a log. */
export function redactMessage(text: string): string {
  return hideIncidental(redactText(text));
}

const MARKED_LITERAL = /(\bsecret\(\s*)(["'`])(?:\\.|[^\\])*?(?:\2|$)/g;

/** Hides the secrets among the literals in a line of source code. */
export function redactSource(line: string): string {
  // Source lines come one by one, so a line from inside a private key has only its own look to go by.
  const hidesKeys = !settings.redact?.disable?.includes('private-key');
  const rest = line.replace(MARKED_LITERAL, `$1$2${REDACTED}$2`);
  return applyRules(hidesKeys ? rest.replace(/[A-Za-z\d+/]{60,}=*/g, REDACTED) : rest, inCode);
}

/** Hides the secrets in neighbouring lines of source code, where a template literal may go on for several. */
export function redactSourceLines(lines: readonly string[]): string[] {
  let isInSecret = false;
  return lines.map((line) => {
    const togglesTemplate = line.split('`').length % 2 === 0;
    const clean = redactSource(isInSecret ? line.replace(/^[^`]+/, REDACTED) : line);
    if (togglesTemplate) isInSecret = !isInSecret && clean.endsWith(`\`${REDACTED}\``);
    return clean;
  });
}

/** Hides the app's own `values`, then runs the built-in rules that it has not disabled. */
function applyRules(text: string, syntax: Syntax, skipped?: RedactRule): string {
  const { values = [], disable = [] } = settings.redact ?? {};
  for (const value of values) {
    const everywhere = typeof value === 'string' || value.global ? value : new RegExp(value, `${value.flags}g`);
    text = text.replaceAll(everywhere, REDACTED);
  }
  for (const name of Object.keys(RULES) as (keyof typeof RULES)[]) {
    if (name !== skipped && !disable.includes(name)) text = RULES[name](text, syntax);
  }
  return text;
}
