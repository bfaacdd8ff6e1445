import { cleanUrl, isSensitiveKey } from '@tracefault/core/internal';

/** A route's parameter, as in `:id` or hapi's `{id}`. */
const PARAMETER = /^[:{]\*?(\w+)/;
/** No shorter segment looks like a token. */
const LONG_SEGMENT = /[^/]{20}/;
const MAY_NAME_SECRET = /token|secret|key|pass|code|sig|otp|auth|session|credential/i;

/** A path without its tokens: the values of parameters that are named so, and long random segments that are no ids. */
export function withoutTokens(path: string, route = ''): string {
  if (!LONG_SEGMENT.test(path) && !MAY_NAME_SECRET.test(route)) return path;
  const names = route.split('/').map((segment) => PARAMETER.exec(segment)?.[1] ?? '');
  const clean = (segment: string, index: number): string => {
    const name = names[index] ?? '';
    if (name && isSensitiveKey(name)) return '[redacted]';
    return /(^|_)(uu)?id$|I[dD]$/.test(name) ? segment : cleanUrl(`/${segment}`).slice(1);
  };
  return path.split('/').map(clean).join('/');
}

/** A segment that reads like a word, a version or a file's name. */
const NAME = /^(|[a-z._-]{1,24}\d{0,2})$/i;
const MOST_SEGMENTS = 8;

/** A stand-in for the route where no framework tells it: the path, with `:id` for each segment that looks like a value. */
export function guessRoute(url: string): string {
  const segments = pathOf(url).split('/', MOST_SEGMENTS + 1);
  const isWord = (segment: string): boolean => NAME.test(segment) && !/([a-z][A-Z].*){3}/.test(segment);
  return segments.map((segment) => (isWord(segment) ? segment : ':id')).join('/');
}

/** The path in a request's target, which a proxy is given as a whole URL. */
export function pathOf(url: string): string {
  return url.split('?', 1)[0]!.replace(/^\w+:\/\/[^/]*/, '') || '/';
}

/** A path with the names of its parameters in place of their values. It throws if the path is badly encoded. */
export function withNames(path: string, params: object): string {
  const left = Object.entries(params) as [string, unknown][];
  if (left.length === 0) return path;
  const name = (segment: string): string =>
    decodeURIComponent(segment) === left[0]?.[1] ? `:${left.shift()![0]}` : segment;
  const segments = path.split('/').map(name);
  // What is left is part of a segment, or several, and no value may stay.
  const hide = (segment: string): string => (segment.startsWith(':') ? segment : guessRoute(`/${segment}`).slice(1));
  return (left.length > 0 ? segments.map(hide) : segments).join('/');
}
