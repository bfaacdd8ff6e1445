import { REDACTED } from '../value/secret.ts';
import { looksRandom } from './token.ts';

// No pattern here looks behind: before 16.4, Safari refuses a whole script for that.

/** The scheme and the host, or else a segment of the path with its extension apart. */
const SEGMENT = /^[\w+-]*:?\\?\/\\?\/[^/]*|\/([^/?#]{6,}?)(\.[a-z]\w{1,3}|\\)?(?=[/?#]|$)/g;
/** Code may be named by its hash, and its frames need that name. */
const CODE = /\.([cm]?js|css|wasm)$/;
/** What comes before the token of a link in an email, which may be short. */
const ANNOUNCES_TOKEN = /(token|(^|[^p])reset|invit|verif|confirm|activat|magic|unsubscribe)[\w-]*$/i;
/** Cloudinary's signature, which is short too. */
const SIGNED_SEGMENT = /^s--.{8}--$/;

/** A URL or a path without the segments that look like tokens. */
export function hidePathTokens(url: string): string {
  return url.replace(SEGMENT, hideSegment);
}

function hideSegment(all: string, name = '', extension = '', index: number, url: string): string {
  // A bundler ends a file's name with a short hash.
  const stem = extension[1] ? name.replace(/-.{8}$/, '') : name;
  const isAnnounced = ANNOUNCES_TOKEN.test(url.substring(index - 30, index));
  const isToken = isAnnounced ? /^\d+$/.test(stem) || looksRandom(stem) : isLongAndRandom(stem);
  return (isToken || SIGNED_SEGMENT.test(stem)) && !CODE.test(extension) ? `/${REDACTED}${extension}` : all;
}

function isLongAndRandom(text: string): boolean {
  return text.length > 15 && looksRandom(text);
}

/** A URL up to its query, without the punctuation that ends its sentence. JSON may escape its slashes. */
const ADDRESS = /\b(?!file|webpack)[a-z]{2,20}:\\?\/\\?\/[^\s"'`<>?]*[^\s"'`<>?.,;:!)]/g;
const QUERY = /\?[\w%.[\]-]+=[^\s"'`<>]*/g;
const PARAMETER = /([?&;]|\\u0026)([\w%.[\]-]+)=([^&\\]*[^&\\.,;)])/g;

/** What the clouds and CDNs call a signature. The other parameters beside it name the key and its account. */
const SIGNATURE = /(signature|[\W_]sig|[\W_]sign|hmac|hdnts|[\W_]verify|authorization)=/i;
/** The parameters that say when a signed URL holds and what it allows, and so why it was refused. */
const TERMS = /expires|date$|time$|algorithm|version$|signedheaders|^(s[etvpr]|spr|exp|e)$/i;
/** The name of a parameter whose random value is the id of a record. */
const RECORD_ID = /^(?!.*(key|access|sess)).*id$/i;

function hideInQuery(query: string): string {
  const isSigned = SIGNATURE.test(query);
  return query.replace(PARAMETER, (all, lead: string, key: string, value: string) => {
    const isHidden = isSigned ? !TERMS.test(key) : isLongAndRandom(value) && !RECORD_ID.test(key);
    return isHidden ? `${lead}${key}=${REDACTED}` : all;
  });
}

/** Hides the tokens in the paths and queries of a text's URLs, and all that identifies the signer of one. */
export function hideUrlTokens(text: string): string {
  return text.replace(QUERY, hideInQuery).replace(ADDRESS, hidePathTokens);
}
