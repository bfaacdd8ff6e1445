import type { RedactRule } from '../config/settings.ts';
import { isSensitiveKey } from './keys.ts';
import { REDACTED } from './secret.ts';

type Rewrite = (text: string, isCode: boolean) => string;

// A key, perhaps quoted or with a type annotation, and what binds it to a value.
const KEY = /([\w.%[\]-]+)(["'], ?(?=["'`])|\\?["']?(?:: ?string(?= ?=))?[ \t]*(?:[=:]+>?|!==?|\?\?|\|\|)[ \t]*)?/g;
// Each also ends with the text, because the text may have been cut inside a secret.
const QUOTED = /(\\?["'`])(?:\\.|.)*?(?:\1|$)/my;
const BARE = /\[redacted\]|[^\s&"'`]*[^\s&"'`,;)}\]]/y;
const REST_OF_LINE = /[^\r\n"'`]+/y;
const LIST = /\[[^\]\n]*\]?/y;

function matchAt(pattern: RegExp, text: string, index: number): RegExpExecArray | null {
  pattern.lastIndex = index;
  return pattern.exec(text);
}

/** The secret that starts at `at`, after `key` and `binder`. Prose such as "invalid token: expired" has none. */
function bareValue(text: string, at: number, key: string, binder: string, isCode: boolean): string | undefined {
  // In source code, what is not a literal is a name or an expression.
  if (isCode && binder !== '=' && !/^\[?["'\d]/.test(text.slice(at, at + 2))) return undefined;
  const value = (matchAt(LIST, text, at) ?? matchAt(BARE, text, at))?.[0];
  if (isCode || binder === '=' || !value) return value;
  if (/(authorization|cookie)$/i.test(key)) return matchAt(REST_OF_LINE, text, at)?.[0];
  // A parser's token, a system error's code, or a URL that has lost its credentials already.
  if (/^\W$|^E[A-Z_]{4,15}:?$|^\w+:\/\/\[redacted]@/.test(value)) return undefined;
  const startsPhrase = /^ [a-z]/i.test(text.slice(at + value.length, at + value.length + 2));
  return /^[A-Z]?[a-z]{1,15}[.:]?$/.test(value) && (startsPhrase || !/pass|pw|secret/i.test(key)) ? undefined : value;
}

/** Hides the values in `password=…`, `"token": "…"`, `Cookie: …` and `?sig=…`. */
function hideKeyedValues(text: string, isCode: boolean): string {
  let shown = '';
  let done = 0;
  for (let match, at = 0; (match = matchAt(KEY, text, at));) {
    const [, key = '', binder] = match;
    at = KEY.lastIndex;
    if (!binder || text.endsWith('typeof ', match.index)) continue;
    // A comma binds in `set('x-api-key', '…')`, and not in a list of names.
    if (binder[1] === ',' && text[match.index - 2] !== '(') continue;
    const inQuery = binder === '=' && /[?&#]/.test(text.charAt(match.index - 1));
    if (!isSensitiveKey(key) && !(inQuery && /^(key|sig|code|ticket)$/i.test(key))) continue;
    const quoted = matchAt(QUOTED, text, at);
    const value = quoted?.[0] ?? bareValue(text, at, key, binder, isCode);
    if (!value) continue;
    const quote = quoted?.[1] ?? '';
    shown += text.slice(done, at) + quote + REDACTED + quote;
    done = at += value.length;
  }
  return shown + text.slice(done);
}

/** A card number has an issuer's prefix, that issuer's length and a Luhn check digit. Timestamps and ids rarely do. */
function isCardNumber(text: string): boolean {
  const digits = text.replace(/\D/g, '');
  const sum = [...digits].reverse().reduce((total, digit, index) => {
    const value = Number(digit) * (1 + (index % 2));
    return total + (value > 9 ? value - 9 : value);
  }, 0);
  return sum % 10 === 0 && /^((4\d|5[1-5]|2[2-7]|6[0245]|35)\d{14}|3[47]\d{13}|3[068]\d{12})$/.test(digits);
}

/** The rules that know a secret by its shape, in the order in which they run. Each takes linear time. */
export const VALUE_RULES: readonly (readonly [RedactRule, Rewrite])[] = [
  [
    'private-key',
    (text: string, isCode: boolean): string =>
      // Source lines come one by one, so a line from inside a key has only its own look to go by.
      (isCode ? text.replace(/[A-Za-z\d+/]{60,}=*/g, REDACTED) : text).replace(
        /-----BEGIN[ A-Z]{0,20}PRIVATE KEY[^]*?(-----END[ A-Z]{0,40}-----|$)/g,
        REDACTED,
      ),
  ],
  [
    'url-credentials',
    (text: string): string =>
      text.replace(/(^|[^/])\/\/([^\s/?#"']+|[^\s/:@[]*:(?!\d+[/?#"',])[^\s@]{1,256})@/g, `$1//${REDACTED}@`),
  ],
  [
    'jwt',
    (text: string): string =>
      text.replace(/eyJ[\w-]{8,}[\w.-]*/g, (token) => (/\.|.{999}/.test(token) ? REDACTED : token)),
  ],
  [
    'auth-scheme',
    (text: string): string =>
      text.replace(/\b(Bearer|Basic)( +|%20)([\w.~+/=%-]+)/gi, (all, scheme: string, gap: string, value: string) =>
        (/^bas/i.test(scheme) ? /^[A-Z]?[a-z-]{1,15}\.?$|^\d+$/ : /^(tokens?|auth[a-z]*|scheme|realm=)\.?$/i).test(
          value,
        )
          ? all
          : scheme + gap + REDACTED,
      ),
  ],
  ['key-value', hideKeyedValues],
  [
    'api-key',
    (text: string): string =>
      text.replace(
        /\b([sr]k_(live|test)_|sk-(proj|ant)-|gh[pousr]_|github_pat_|xox[abp]-|AKIA|AIza)[\w-]{16,}/g,
        REDACTED,
      ),
  ],
  [
    'card',
    (text: string): string =>
      text.replace(
        /(^|[^\w.-])(\d{14,16}|\d{4}([ -])(?:\d{4}\3\d{4}\3\d{4}|\d{6}\3\d{4,5}))\b/g,
        (all, lead: string, number: string) => (isCardNumber(number) ? lead + REDACTED : all),
      ),
  ],
];
