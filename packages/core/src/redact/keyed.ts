import { REDACTED } from '../value/secret.ts';
import { isSensitiveKey } from './keys.ts';

/** The secret that starts `rest`, where that is not quoted and its first word or list is `value`. */
export type Syntax = (value: string, rest: string, key: string) => string | undefined;

/** The secret in a message. Prose such as "invalid token: expired" or "password: too short" has none. */
export const inProse: Syntax = (value, rest, key) => {
  if (/(authorization|cookie)$/i.test(key)) return /^[^\r\n"'`]+/.exec(rest)?.[0];
  // A parser's token, a system error's code, or a URL that has lost its credentials already.
  const isKnown = /^\W$|^E[A-Z_]{4,15}:?$|^\w+:\/\/\[redacted]@/.test(value);
  const isWord =
    /^[A-Z]?[a-z]{1,15}[.:]?$/.test(value) && (/^[\w.:]+ [a-z]/i.test(rest) || !/pass|pw|secret/i.test(key));
  return isKnown || isWord ? undefined : value;
};

/** The secret in source code, where what is not a literal is a name or an expression. */
export const inCode: Syntax = (value) => (/^\[?["'\d]/.test(value) ? value : undefined);

// Every word, and what may bind it to a value: a comma between quotes, an operator or a space. A type or a default may
// stand before the operator, and `typeof token === 'string'` holds no secret. Safari before 16.4 has no lookbehind.
const KEY =
  /typeof [\w.%[\]-]+|([\w.%[\]-]+)(["'], ?(?=["'`])|\\?["']?(?:: ?string(?= ?=))?[ \t]*(?:[=:]+>?|!==?|\?\?|\|\|)[ \t]*| (?!-))?/gi;

// Quoted text, a list or a word. Each also ends with the line, because the text may have been cut inside a secret.
const VALUE = /^(?:(\\?["'`])(?:\\.|.)*?(?:\1|(?!.))|\[[^\]\n]*]?|[^\s&"'`]*[^\s&"'`,;)}\]])/;

/** Whether a secret follows a key. `before` is the two characters in front of it. */
function bindsSecret(before: string, key: string, binder: string): boolean {
  if (binder === ' ') return /^--[\w-]+$/.test(key) && /(^|[\s"'`])$/.test(before) && isSensitiveKey(key);
  // A comma binds in `set('x-api-key', '…')`, and not in a list of names.
  if (binder[1] === ',') return before[0] === '(' && isSensitiveKey(key);
  const isQuerySecret = binder === '=' && /[?&#]$/.test(before) && /^(key|sig|code|ticket)$/i.test(key);
  return isQuerySecret || isSensitiveKey(key);
}

/** Hides the values in `password=…`, `"token": "…"`, `Cookie: …`, `--password …` and `?sig=…`. */
export function hideKeyedValues(text: string, syntax: Syntax): string {
  let shown = '';
  let done = 0;
  for (const { 0: all, 1: key = '', 2: binder, index } of text.matchAll(KEY)) {
    if (!binder || index < done || !bindsSecret(text.substring(index - 2, index), key, binder)) continue;
    const at = index + all.length;
    const rest = text.slice(at);
    const [value, quote = ''] = VALUE.exec(rest) ?? [];
    const secret = value && (quote || binder === '=' ? value : syntax(value, rest, key));
    if (!secret) continue;
    shown += text.slice(done, at) + quote + REDACTED + quote;
    done = at + secret.length;
  }
  return shown + text.slice(done);
}
