import { REDACTED } from '../value/secret.ts';
import { looksRandom } from './token.ts';

// No pattern here looks behind: before 16.4, Safari refuses a whole script for that.

/** What stands in a text where a URL's parameters were. */
export const QUERY_MARK = '?[redacted]';

/** The data of a data URL, a query, a fragment that is no route as `#/a` and `#!/a` are, and a segment's parameters. */
const PARAMETERS = /(^data:[^,?]*)[^]*|(\?|&[\w-]+=|#(?!!?[A-Z]?[a-z_-]*\d?\/|![a-z-]+(?![^?])))[^#]*|;[^/?#]*/g;

/** The scheme and the host, or else a segment of the path with its extension apart. */
const SEGMENT = /^[\w+-]*:?\/\/[^/]*|\/([^/?#]{6,}?)(\.[a-z]\w{1,3})?(?=[/?#]|$)/g;

/** A URL without the places where tokens travel: its parameters, which `mark` replaces, and segments that look random. */
export function cleanUrl(url: string, mark = ''): string {
  return url.replace(PARAMETERS, `$1${mark}`).replace(SEGMENT, hideToken);
}

/** Code may be named by its hash, and its frames need that name. */
const CODE = /\.([cm]?js|css|wasm)$/;
/** What comes before the token of a link in an email, which may be short. */
const ANNOUNCES_TOKEN = /(token|(^|[^p])reset|invit|verif|confirm|activat|magic|unsubscribe)[\w-]*$/i;

function hideToken(all: string, name = '', extension = '', index: number, url: string): string {
  // A bundler ends a file's name with a short hash.
  const stem = extension ? name.replace(/-.{8}$/, '') : name;
  const isAnnounced = ANNOUNCES_TOKEN.test(url.substring(index - 30, index));
  const isToken = isAnnounced ? /^\d+$/.test(stem) || looksRandom(stem) : stem.length > 15 && looksRandom(stem);
  return isToken && !CODE.test(extension) ? `/${REDACTED}${extension}` : all;
}

/** A URL with a scheme, or a path that begins a word, up to the punctuation that ends its sentence. */
const URL_IN_TEXT =
  /(\b[a-z]{2,20}:\/\/|\bdata:\w+\/)[^\s"'`<>]*[^\s"'`<>.,;:!?)]|(^|[\s"'`(=:,[])[\w-]*\/[\w/.@~%:+-]*[\w-](\?[\w%-]{6,})?/g;
/** The parameters of any other URL. In code, `?.`, `==`, a ternary, a selector and a media type only look like them. */
const QUERY =
  /(?:\?[\w$%][\w%[\].-]*=(?!\w*:[\w=]*(?!\S))|(^|[\s"'`]|\/[\w.-]*)[#;](?!charset|codecs)[\w-]+=)(?!=)[^\s"'`]*/g;

/** A text whose URLs are cleaned, with a mark wherever something was taken out. */
export function cleanUrlsIn(text: string): string {
  return text.replace(QUERY, `$1${QUERY_MARK}`).replace(URL_IN_TEXT, (url) => cleanUrl(url, QUERY_MARK));
}
