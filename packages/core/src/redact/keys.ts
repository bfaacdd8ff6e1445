import { settings } from '../settings/settings.ts';

// Matches a key in lower case without separators. What a key ends with says what it holds: `accessToken` is a token,
// and `tokenCount` is a count. The short words at the end count only as a whole key.
const SENSITIVE =
  /(pass(word|wd|phrase|code)|(db|pg|sql|redis|smtp|mail|user|admin)pass|pwd|secret|token|(api|access|account|shared|master|subscription|private|signing|encryption|license)key|(verification|security|reset|recovery|otp)code|authorization|cookie|sess(ion)?(id|key)|credential|jwt|bearer|cardnumber|creditcard|connectsid|amzsignature|accesskeyid)s?(hash|value|header|confirm(ation)?|key|string|jar|base64|\d*)$|^(x?auth|pass|pw|sid|session|otp|pin|cv[vc]2?|ssn|signature)$/;

function flatten(key: string): string {
  return key
    .slice(-100)
    .toLowerCase()
    .replace(/%[\da-f]{2}|[^\p{L}\d]/gu, '');
}

/** Whether a key names a secret, in any case or separator style. The app's `allowKeys` and `keys` go first. */
export function isSensitiveKey(key: string): boolean {
  const flat = flatten(key);
  if (!settings.redact) return SENSITIVE.test(flat);
  const { keys = [], allowKeys = [] } = settings.redact;
  const isNamed = (pattern: string | RegExp): boolean =>
    typeof pattern === 'string' ? flatten(pattern) === flat : key.search(pattern) >= 0;
  return !allowKeys.some(isNamed) && (keys.some(isNamed) || SENSITIVE.test(flat));
}

/** Whether a key's value is to be hidden. A flag, or a count such as `maxTokens`, tells nothing. */
export function isSensitiveField(key: string, value: unknown): boolean {
  const isHarmless = value == null || typeof value === 'boolean' || (typeof value === 'number' && /tokens$/i.test(key));
  return !isHarmless && isSensitiveKey(key);
}
