import { REDACTED, safely } from '@tracefault/core/internal';

/** A link to React's manual, whose arguments are all that a production build says of what is wrong. */
const LINK = /(https:\/\/(?:react\.dev\/errors\/\d+|reactjs\.org\/docs\/error-decoder\.html)\?[^\s]*)/;

/** The arguments that React makes of the code: types, tags and classes. Any other may be a value of the user's. */
const OF_THE_CODE =
  /^(|\d{1,3}|undefined|null|object|string|number|boolean|function|symbol|text|HTML|\[object \w+]|input|img|[bh]r|area|col|embed|link|meta|source|track)$/;
const WITH_KEYS = /^(object with keys {)(.*)}$/;
const FIELD = /^(\$\$)?_{0,2}[a-z]+([A-Z_][a-z]*)*\d?$/;

function cleanArgument(encoded: string): string {
  const text = safely(() => decodeURIComponent(encoded)) ?? REDACTED;
  const [, lead, keys] = WITH_KEYS.exec(text) ?? [];
  if (!lead) return OF_THE_CODE.test(text) ? encoded : REDACTED;
  // An object may be keyed by names or ids too.
  const fields = keys!.split(', ').filter((key) => FIELD.test(key));
  return encodeURIComponent(`${lead}${fields.join(', ')}}`);
}

/** Applies `clean` to a text, except to React's links, which only lose the user's data. */
export function aroundReactLinks(text: string, clean: (text: string) => string): string {
  const cleanLink = (link: string): string =>
    link.replace(/=([^&]*)/g, (_, value: string) => `=${cleanArgument(value)}`);
  return text
    .split(LINK)
    .map((part, index) => (index % 2 ? cleanLink(part) : clean(part)))
    .join('');
}
