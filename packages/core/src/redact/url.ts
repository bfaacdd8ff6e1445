/** A URL without the places where tokens travel: its query, a fragment that is no route, and long random segments. */
export function cleanUrl(url: string): string {
  return url
    .replace(/(\?|#(?!\/)|[;&])[^#]*|(^data:[^,]*)[^]*/g, '$2')
    .replace(/\/(?=[\w-]*\d)(?=[\w-]*[^\W_]{12})[\w=%:-]{20,}(?=[/#]|$)/g, '/[redacted]');
}

/** A text without the queries, and the fragments that look like one, of the URLs in it. */
export function withoutQueries(text: string): string {
  return text.replace(/[?#][^\s"'=?#]+=[^\s"']*/g, '');
}
