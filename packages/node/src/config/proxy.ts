import { BlockList, isIPv4 } from 'node:net';
import { safely } from '@tracefault/core/internal';
import { percentDecode, unquote } from './setting.ts';

/** An HTTP proxy. Its login is kept apart, so that `origin` can be shown. */
export interface Proxy {
  origin: string;
  authorization?: string;
}

/** What a proxy's URL has to be. A message never quotes it, for the login. */
export const PROXY_URL = 'an http:// or https:// URL, with its login percent-encoded';

/** What the `proxy` option says. An empty one, as from an empty variable, says nothing. */
export function resolveProxy(option: unknown): Proxy | false | undefined {
  if (option === false) return false;
  if (option === undefined || option === null || option === '') return undefined;
  const proxy = typeof option === 'string' || option instanceof URL ? parseProxy(String(option)) : undefined;
  if (!proxy) throw new TypeError(`init: option "proxy" must be false or ${PROXY_URL}`);
  return proxy;
}

/** The proxy at a URL, which may lack its scheme; `undefined` if it is none that we can use. */
export function parseProxy(given: string): Proxy | undefined {
  const text = unquote(given);
  const url = safely(() => new URL(text.includes('://') ? text : `http://${text}`));
  // An `@` after the host ends a login that `URL` has taken for the host.
  if (!url || !/^https?:$/.test(url.protocol) || `${url.pathname}${url.search}${url.hash}`.includes('@'))
    return undefined;
  const login = `${percentDecode(url.username)}:${percentDecode(url.password)}`;
  return {
    origin: url.origin,
    authorization: login === ':' ? undefined : `Basic ${Buffer.from(login).toString('base64')}`,
  };
}

/** The forms in which a proxy might repeat its login. */
export function secretsOf({ authorization }: Proxy): string[] {
  if (!authorization) return [];
  const encoded = authorization.slice('Basic '.length);
  const [user, ...password] = Buffer.from(encoded, 'base64').toString().split(':');
  return [encoded, password.join(':'), user!].filter(Boolean);
}

/** Whether a `NO_PROXY` list names a URL's host: by name, parent domain, `*` pattern or range, and perhaps by port. */
export function isExempt(url: URL, noProxy: string): boolean {
  const host = url.hostname.replace(/^\[|]$/g, '');
  const port = url.port || (url.protocol === 'https:' ? '443' : '80');
  const entries = noProxy.toLowerCase().match(/[^\s,]+/g) ?? [];
  return entries.some((entry) => {
    const [, name = entry, onlyPort = port] = /^(\[.*]|[^:]*):(\d+)$/.exec(entry) ?? [];
    return onlyPort === port && (matchesName(host, name) || isInRange(host, name));
  });
}

function matchesName(host: string, name: string): boolean {
  const domain = name.replace(/^\*?\.|^\[|]$/g, '');
  const pattern = domain.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*');
  return new RegExp(`(^|\\.)${pattern}$`).test(host);
}

function isInRange(host: string, range: string): boolean {
  const [first = '', last = ''] = range.split('-');
  if (![host, first, last].every(isIPv4)) return false;
  const list = new BlockList();
  safely(() => list.addRange(first, last));
  return list.check(host);
}
