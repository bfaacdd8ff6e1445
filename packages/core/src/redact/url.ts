import { hidePathTokens } from './url-tokens.ts';

// No pattern here looks behind: before 16.4, Safari refuses a whole script for that.

/** What stands in a text where a URL's parameters were. */
export const QUERY_MARK = '?[redacted]';

/** The data of a data URL, a query, a fragment that is no route as `#/a` and `#!/a` are, and a segment's parameters. */
const PARAMETERS = /(^data:[^,?]*)[^]*|(\?|&[\w-]+=|#(?!!?[A-Z]?[a-z_-]*\d?\/|![a-z-]+(?![^?])))[^#]*|;[^/?#]*/g;

/** A URL without the places where tokens travel: its parameters, which `mark` replaces, and segments that look random. */
export function cleanUrl(url: string, mark = ''): string {
  return hidePathTokens(url.replace(PARAMETERS, `$1${mark}`));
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
