import { settings } from '../settings/settings.ts';
import { REDACTED } from '../value/secret.ts';

/** The `@` of an address, also encoded, and its domain. What ends as a file does is a stack's frame or an image. */
const DOMAIN =
  /(@|%(?:25)?40)(?=[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)*\.(?!([cm]?[jt]sx?|png|jpe?g|webp|svg|css)\b)\p{L}{2,}(?![\p{L}\p{N}-]|\.\w))/gu;
/** The end of a text that can be a local part. Of the encoded characters, it holds only a plus and letters. */
const LOCAL_PART = /([\p{L}\p{N}_.+-]|\b'\b|%(25)?(2B|[89A-F][\dA-F]))+$/iu;
const LONGEST_LOCAL_PART = 100;

/** A text whose e-mail addresses have lost their local parts. */
export function hideEmails(text: string): string {
  if (settings.redact?.disable?.includes('email')) return text;
  let shown = '';
  let done = 0;
  for (const { index } of text.matchAll(DOMAIN)) {
    const [local] = LOCAL_PART.exec(text.slice(Math.max(done, index - LONGEST_LOCAL_PART), index)) ?? [];
    // `git@` begins a repository's address.
    if (!local || local === 'git') continue;
    shown += text.slice(done, index - local.length) + REDACTED;
    done = index;
  }
  return shown + text.slice(done);
}

/** A home folder at the start of a path, also in a file URL or a dev server's, or above a relative path. */
const HOME =
  /(^|file:\/\/|\/@fs|[\s('"])(\/?[A-Z]:|(?:\.\.\/)*\.\.|\/var|\/mnt\/[a-z])?[\\/](?:home|Users)[\\/][^\\/\n]+(?=[\\/])/g;

/** A file's path without the name of the person in whose home folder it is. */
export function hideHome(path: string): string {
  return path.replace(HOME, (_, lead: string) => (lead.includes('/') ? `${lead}/~` : `${lead}~`));
}
