import { cleanUrl } from '@tracefault/core/internal';
import { chunkPaths } from '../host/chunks.ts';

/** Addresses that a template leaves while it has no value, and those that no server is asked for. */
const PLACEHOLDER = /^\s*$|^(#|about:|data:|javascript:)|(^|\/)(undefined|null)$|{{/;

/** What changes with each build or item: a bundler's hash, a number, and a word with a digit that is longer than `i18n`. */
const VARYING = /[.-](?![a-z]{8})[\w-]{8}(?=\.\w+$)|(?=[^\W_]{5})[^\W_]*\d[^\W_]*|(\b|_)\d+\b/g;

/** Whether an element has ever needed what is at its address. */
export function isNeeded(element: HTMLElement & { rel?: string }, address: string): boolean {
  return !PLACEHOLDER.test(address) && address !== location.href && element.rel !== 'prefetch';
}

/** The error of an element that did not load. */
export function resourceError({ localName, rel, dataset }: HTMLElement & { rel?: string }, url: URL): object {
  const error = { name: 'ResourceError', message: `<${localName}> failed to load ${cleanUrl(url.href)}`, stack: '' };
  // An import names only the first of its chunks that has failed.
  const isForImport = rel === 'modulepreload' || dataset?.webpack;
  if (isCode(localName)) chunkPaths.set(error, isForImport ? '' : cleanUrl(url.pathname));
  return error;
}

function isCode(localName: string): boolean {
  return localName === 'script' || localName === 'link';
}

/** Its group: scripts and styles by their host and path, and other files by their host, folder and extension. */
export function resourceGroup({ localName }: Element, { host, hostname, pathname }: URL): string[] {
  const path = cleanUrl(pathname).replace(VARYING, '*');
  const place = host === location.host ? '' : hostname;
  return ['ResourceError', localName, place + (isCode(localName) ? path : path.replace(/[^/]*?(\.\w+)?$/, '*$1'))];
}
