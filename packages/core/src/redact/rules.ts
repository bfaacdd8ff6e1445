import type { RedactRule } from '../settings/settings.ts';
import { REDACTED } from '../value/secret.ts';
import { type Syntax, hideKeyedValues } from './keyed.ts';
import { hideUrlTokens } from './url-tokens.ts';

/** Hides one shape of secret, in linear time. */
export type Rule = (text: string, syntax: Syntax) => string;

const privateKey: Rule = (text) =>
  text.replace(/-----BEGIN[ A-Z]{0,20}PRIVATE KEY[^]*?(-----END[ A-Z]{0,40}-----|$)/g, REDACTED);

const urlCredentials: Rule = (text) =>
  text.replace(/(^|[^/])\/\/([^\s/?#"']+|[^\s/:@[]*:(?!\d+[/?#"',])[^\s@]{1,256})@/g, `$1//${REDACTED}@`);

const jwt: Rule = (text) => text.replace(/eyJ[\w-]{8,}[\w.-]*/g, (all) => (/\.|.{999}/.test(all) ? REDACTED : all));

// Both words also appear in prose, as in "Basic authentication failed" and "Bearer token is missing".
const authScheme: Rule = (text) =>
  text.replace(/\b((?:Bearer|(Basic))(?: +|%20))([\w.~+/=%-]+)/gi, (all, scheme: string, basic, value: string) =>
    (basic ? /^[A-Z]?[a-z-]{1,15}\.?$|^\d+$/ : /^(tokens?|auth[a-z]*|scheme|realm=)\.?$/i).test(value)
      ? all
      : scheme + REDACTED,
  );

const apiKey: Rule = (text) =>
  text.replace(/\b([sr]k_(live|test)_|sk-(proj|ant)-|gh[pousr]_|github_pat_|xox[abp]-|AKIA|AIza)[\w-]{16,}/g, REDACTED);

// A card number has an issuer's prefix, that issuer's length and a Luhn check digit. Timestamps and ids rarely do.
const card: Rule = (text) =>
  text.replace(
    /(^|[^\w.-])(\d{14,16}|\d{4}(([ -]\d{4}){3}|[ -]\d{6}[ -]\d{4,5}))\b/g,
    (all, lead: string, number: string) => {
      const digits = number.replace(/\D/g, '');
      const sum = [...digits]
        .reverse()
        .reduce((total, digit, index) => total + ((index % 2 && (+digit * 2) % 9) || +digit), 0);
      const isIssued = /^((4\d|5[1-5]|2[2-7]|6[0245]|35)\d{14}|3[47]\d{13}|3[068]\d{12})$/.test(digits);
      return sum % 10 || !isIssued ? all : lead + REDACTED;
    },
  );

/** The rules that know a secret by its shape, in the order in which they run, by the names that `configure` takes. */
export const RULES: Record<Exclude<RedactRule, 'email'>, Rule> = {
  'private-key': privateKey,
  'url-credentials': urlCredentials,
  'url-token': hideUrlTokens,
  jwt,
  'auth-scheme': authScheme,
  'key-value': hideKeyedValues,
  'api-key': apiKey,
  card,
};
