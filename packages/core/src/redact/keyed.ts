import { REDACTED } from '../value/secret.ts';
import { isSensitiveField, isSensitiveKey } from './keys.ts';
import { looksRandom } from './token.ts';

/** The secret that starts `rest`, where that is not quoted and its first word or list is `value`. */
export type Syntax = (value: string, rest: string, key: string) => string | undefined;

/** The words of which the names and codes of errors are made, as in `AccessDeniedException` and `invalid_grant`. */
const FAILURE =
  /error|exception|denied|expired|invalid|found|fail|timeout|unauth|forbid|missing|unavail|exceed|refus|revok|malform|required|undefined|nosuch|^null$|^object$/i;

/** Whether what follows "token:" is the reason for a failure, as in "invalid token: expired", and no token. */
function isReason(rest: string, key: string): boolean {
  const word = /^[([]?([\w./'-]+?)[)\].:,;]*(?!\S)/.exec(rest)?.[1] ?? '';
  const isName = /^[a-z_./-]+$/i.test(word) && FAILURE.test(word);
  const isCode = /^E[A-Z_]{4,15}$/.test(word) || /^\d\d? [A-Z_]{4,}/.test(rest);
  const isStatus = /^[1-5]\d\d$/.test(word) && !/cv[vc]|pin|otp/i.test(key);
  const isSentence =
    /^([A-Z]?[a-z']{0,15}|[A-Z]{2,5})[.:]? [a-z\d]/.test(rest) || /^[A-Z]?[a-z]{1,15}[.:]? [A-Z]/.test(rest);
  // A single word may be a password, but hardly a token.
  const isWord = /^[A-Z]?[a-z]{1,15}$/.test(word) && !/pass|pw|secret/i.test(key);
  return isName || isCode || isStatus || isSentence || isWord;
}

/** The secret in a message. Prose such as "password: too short" or "refresh token: 503" has none. */
export const inProse: Syntax = (value, rest, key) => {
  if (/(authorization|cookie)$/i.test(key)) {
    const line = /^[^\r\n"'`]+/.exec(rest)?.[0] ?? '';
    // A scheme with its credentials is two words, and a cookie has an equals sign.
    const isHeader = /=|^\S+ \S+\s*$/.test(line) && !FAILURE.test(line.replace(/\S*[\d=]\S*/g, ''));
    return isHeader || /^(bearer|basic|token|digest|\w*key) /i.test(line) || !isReason(rest, 'secret')
      ? line
      : undefined;
  }
  // A parser's token, or a URL that has lost its credentials already.
  return /^\W$|^\w+:\/\/\[redacted]@/.test(value) || isReason(rest, key) ? undefined : value;
};

/** The secret in source code, where what is not a literal is a name or an expression. */
export const inCode: Syntax = (value) => (/^\[?["'\d]/.test(value) ? value : undefined);

// Every word, and what may bind it to a value: a comma between quotes, an operator or a space. A type or a default may
// stand before the operator. `typeof token === 'string'` holds no secret, and nor does the option of `fetch` that often
// explains a failed call. Safari before 16.4 has no lookbehind.
const KEY =
  /credentials: ?["'](?:include|omit|same-origin)["']|typeof [\w.%[\]-]+|([\w.%[\]-]+)(\\?["'],\s{0,40}(?:\\?["']?value\\?["']?: ?)?(?=\\?["'`])|\\?["']?(?:: ?string(?= ?=))?[ \t]*(?:[=:]+>?|!==?|\?\?|\|\|)[ \t]*| (?!-))?/gi;

// Quoted text, which Node's printer continues with a plus, a list or a word. A quote that is not closed takes the rest
// of the text, which may have been cut inside a secret.
const VALUE =
  /^(?:(\\?["'`])(?:\\[^]|\1 \+\s+["'`]|[^])*?(?:\1(?! \+\s+["'`])|$)|\[[^\]\n]*]?[^\s&"'`,;)}\]]*|[^\s&"'`]*[^\s&"'`,;)}\]])/;

/** Whether the second of two neighbours in a list is a secret that the first names, rather than one more name. */
export function isSecretPair(name: string, value: string): boolean {
  if (!/^[\w-]{1,100}$/.test(name) || !isSensitiveKey(name)) return false;
  const isHeaderOrFlag = /authorization|cookie|-/i.test(name);
  const isName = isHeaderOrFlag ? /^(-|content-|accept|x-|origin$|host$)/i.test(value) : /^[a-z_]*$/i.test(value);
  return !isName;
}

/** A word that names a secret only with the one before it, as in "API key" and "card number". */
const SECOND_WORD = /^(keys?|number|id|card|code|value|hash|header|phrase)$/i;
const LONGEST_LABEL = 60;

/** The key that a text ends in: its last word, or its last two or three where they belong together. */
function lastKey(text: string): string {
  const words = text.slice(-LONGEST_LABEL).split(' ');
  let key = words.pop()!;
  for (let last = key; SECOND_WORD.test(last) && words.length > 0; key = `${last} ${key}`) last = words.pop()!;
  return key;
}

/** The label of whatever follows a text, as in "new password is:". */
function labelIn(before: string): string {
  return lastKey(before.slice(-LONGEST_LABEL).replace(/( (is|was|provided|used))?[\s:=>"'`(\]-]*$/, '')).replace(
    /^\W+/,
    '',
  );
}

/** What may stand between a label and its colon, as in "Password for ann:" and "API key (live):". */
const QUALIFIER = /( \(.*\)| (for|of) \S+( \S+)?)\s*[:=]\s*$/;
/** How a sentence goes on after a word that could be a label, as in "Refreshing token", "for user 42". */
const GOES_ON = /^(for|of|to|in|at|by|from|on|with|attempt|has|was|is) /;

/** Whether a value is a secret by the text before it, as in `console.log('API key:', key)`. A failure's reason is none. */
export function isLabelledSecret(before: string, value: unknown): boolean {
  const label = labelIn(before.slice(-2 * LONGEST_LABEL).replace(QUALIFIER, ''));
  const isProse = typeof value === 'string' && value.includes(' ') && (FAILURE.test(value) || GOES_ON.test(value));
  // A session's fields are judged by their own keys.
  const isSession = /^session$/i.test(label) && typeof value === 'object';
  return !isProse && !isSession && isSensitiveField(label, value);
}

/** Hides a word that follows its label with nothing between them, where it looks as a secret does. */
function hideBareValues(text: string): string {
  return text.replace(/( ["'`]?)([^\s"'`:([]{8,}[^\s"'`:.,;)])/g, (all, lead: string, word: string, index: number) => {
    if (/^[A-Z]?[a-z-]+$/.test(word)) return all;
    const label = labelIn(text.substring(index - LONGEST_LABEL, index));
    const isPassword = /pass/i.test(label) && /^(?=.*\d).*[a-z]/i.test(word);
    const isSecret = isSensitiveKey(label) && (isPassword || looksRandom(word)) && !FAILURE.test(word);
    return isSecret ? lead + REDACTED : all;
  });
}

/** Whether a secret follows a key. `before` is the two characters in front of it, and `after` the text that follows. */
function bindsSecret(before: string, key: string, binder: string, after: string): boolean {
  if (binder === ' ') return /(^|[\s"'`])$/.test(before) && isSensitiveKey(key);
  if (binder.includes(',')) {
    const isCertain = before[0] === '(' || binder.includes('value');
    return isCertain ? isSensitiveKey(key) : isSecretPair(key, after.split(/\\?["'`]/)[1]!);
  }
  const isQuerySecret = binder === '=' && /[?&#]$/.test(before) && /(^|\W)(key|sig|code|ticket)$/i.test(key);
  return isQuerySecret || isSensitiveKey(key);
}

/** Hides the text of an XML element whose name is a sensitive key. */
function hideElements(text: string): string {
  const element = /(<((?:[\w-]{1,40}:)?([\w.-]{1,100}))(?: [^<>]{0,300})?>)(<!\[CDATA\[[^<]*|[^<]+)(?=<\/\2>|$)/g;
  return text.replace(element, (all, tag: string, _, name: string, value: string, index: number) => {
    // Without its end tag it is a placeholder, as in "login <token> failed", unless the text was cut in a longer document.
    const isElement = index + all.length < text.length || (text[index - 1] === '>' && !/\s/.test(value));
    return isElement && value.trim() && isSensitiveKey(name) ? tag + REDACTED : all;
  });
}

/** Hides the values in `<password>…</password>`, `password=…`, `"token": "…"`, `Cookie: …`, `--password …` and `?sig=…`. */
export function hideKeyedValues(text: string, syntax: Syntax): string {
  let shown = '';
  let done = 0;
  for (const { 0: all, 1: word = '', 2: binder, index } of text.matchAll(KEY)) {
    const at = index + all.length;
    // A space binds only after a command's flag.
    if (!binder || index < done || (binder === ' ' && !word.startsWith('--'))) continue;
    const key = SECOND_WORD.test(word) ? lastKey(text.substring(index - LONGEST_LABEL, index + word.length)) : word;
    if (!bindsSecret(text.substring(index - 2, index), key, binder, text.slice(at, at + 100))) continue;
    const rest = text.slice(at);
    const [value, quote = ''] = VALUE.exec(rest) ?? [];
    const secret = value && (quote || binder === '=' ? value : syntax(value, rest, key));
    if (!secret) continue;
    shown += text.slice(done, at) + quote + REDACTED + quote;
    done = at + secret.length;
  }
  shown += text.slice(done);
  return syntax === inProse ? hideElements(hideBareValues(shown)) : shown;
}
