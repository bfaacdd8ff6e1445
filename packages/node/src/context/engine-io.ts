import { forgetOldest } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import { newScope } from './scopes.ts';

/** Whether a URL is one of Engine.IO's. */
export function isEngineIo(url: unknown): url is string {
  return typeof url === 'string' && url.includes('EIO=');
}

const MOST_SESSIONS = 5000;

/** The sessions that have polled last, by id. */
const sessions = new Map<string, Scope>();

/**
 * The scope for a request of Engine.IO, the protocol under socket.io. One of its connections is a series of polling
 * requests and then perhaps an upgrade, which all name the session in their URL and so share a scope.
 */
export function engineIoScope(url: unknown): Scope | undefined {
  if (!isEngineIo(url)) return undefined;
  const query = new URLSearchParams(url.slice(url.indexOf('?')));
  const [id, transport] = [query.get('sid'), query.get('transport')];
  if (!id || id.length > 64 || !transport) return undefined;
  const scope = sessions.get(id) ?? newScope(undefined);
  sessions.delete(id);
  forgetOldest(sessions.set(id, scope), MOST_SESSIONS);
  return scope;
}
