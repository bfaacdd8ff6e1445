import { REDACTED, isSensitiveKey, redactMessage } from '@tracefault/core/internal';

/** A route's parameter, as in `:id` or hapi's `{id}`. */
const PARAMETER = /^[:{]\*?(\w+)/;
/** A path that has only short words and numbers, as most do, in which no rule finds anything. */
const PLAIN_PATH = /^(\/([a-z]{0,15}|\d{1,3}))*$/;
const NAMES_ID = /(^|_)(uu)?id$|I[dD]$/;
const HEX_ID = /^[\da-f-]{24,36}$/i;

/** A path as it is sent. Its route tells which segments are secrets whatever they look like, and which are only ids. */
export function safePath(path: string, route = ''): string {
  const clean = PLAIN_PATH.test(path) ? path : redactTarget(path);
  if (!route) return clean;
  const [given, names] = [path.split('/'), route.split('/').map((segment) => PARAMETER.exec(segment)?.[1] ?? '')];
  const judge = (segment: string, index: number): string => {
    const [name = '', original = ''] = [names[index], given[index]];
    if (name && isSensitiveKey(name)) return REDACTED;
    return NAMES_ID.test(name) && HEX_ID.test(original) ? original : segment;
  };
  return clean.split('/').map(judge).join('/');
}

/** The query in a request's target as it is sent, if it has one. */
export function safeQuery(url: string): string | undefined {
  const mark = url.indexOf('?');
  return mark < 0 ? undefined : redactTarget(`/${url.slice(mark)}`).slice(2);
}

/** With a host before it, no rule takes a target for a file's path. */
function redactTarget(target: string): string {
  return redactMessage(`http://host${target}`).slice('http://host'.length);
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
