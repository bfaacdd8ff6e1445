import type http from 'node:http';
import type https from 'node:https';

/** Node's client for a URL's protocol. A program that only speaks plain HTTP never loads TLS. */
export function clientFor(protocol: string): typeof http | typeof https {
  return protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
}
