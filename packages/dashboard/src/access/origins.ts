import { isIPv4 } from 'node:net';
import type { HonoRequest } from 'hono';

/** Who may use a server. */
export interface Access {
  /** Allows everything. */
  token?: string;
  /** Allows sending events, and nothing else. Without one, anyone may send. */
  ingestKey?: string;
  /** Where people reach the dashboard, if that is not where it listens. Its path ends with a slash. */
  publicUrl?: URL;
}

/** The path under which people reach the dashboard, without a slash at its end. */
export const basePath = (publicUrl: URL | undefined): string => publicUrl?.pathname.slice(0, -1) ?? '';

/** Whether a name or address, with or without brackets, can only mean this machine. */
export function isLoopback(host: string): boolean {
  const name = host.toLowerCase().replace(/^\[(.*)\]$/, '$1');
  return name === 'localhost' || name === '::1' || (isIPv4(name) && name.startsWith('127.'));
}

/** Whether a request names this machine or the public URL. A page that has rebound its own name to loopback does not. */
export function hasOwnHost(request: HonoRequest, publicUrl?: URL): boolean {
  const name = (request.header('Host') ?? '').replace(/:\d+$/, '').toLowerCase();
  return isLoopback(name) || name === publicUrl?.hostname;
}

/** Whether a request comes from the dashboard's own pages, or from no page at all. */
export function hasOwnOrigin(request: HonoRequest, publicUrl?: URL): boolean {
  const origin = request.header('Origin')?.toLowerCase();
  const host = request.header('Host')?.toLowerCase();
  return origin === undefined || [`http://${host}`, `https://${host}`, publicUrl?.origin].includes(origin);
}
