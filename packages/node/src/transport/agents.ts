import type http from 'node:http';
import type https from 'node:https';
import { isIP } from 'node:net';
import type { Proxy } from '../config/proxy.ts';
import { clientFor } from '../lazy/http-client.ts';

// Agents of our own: a global one may use a proxy, and whether to use one has been decided by now.
const OPTIONS = { keepAlive: true, timeout: 5000, proxyEnv: null };

const agents = new Map<string, http.Agent>();

function agentFor(key: string, create: () => http.Agent): http.Agent {
  if (!agents.has(key)) agents.set(key, create());
  return agents.get(key)!;
}

function requestDirectly(url: URL, options: https.RequestOptions): http.ClientRequest {
  const client = clientFor(url.protocol);
  return client.request(url, { ...options, agent: agentFor(url.protocol, () => new client.Agent(OPTIONS)) });
}

/** A request that the proxy itself reads. Only such a one holds its login. */
function askProxy({ origin, authorization }: Proxy, options: http.RequestOptions): http.ClientRequest {
  const url = new URL(origin);
  const headers = { ...options.headers, ...(authorization && { 'proxy-authorization': authorization }) };
  // Node would otherwise expect the certificate of the `host` header.
  return requestDirectly(url, { ...options, headers, servername: isAddress(url.hostname) ? '' : url.hostname });
}

function isAddress(hostname: string): boolean {
  return isIP(hostname.replace(/^\[|]$/g, '')) !== 0;
}

/**
 * Writes a request once its server's certificate has been checked. What is written earlier waits inside the socket,
 * which sends it to any server if the thread is ended during the handshake, when no check can run any more.
 */
export function endWhenTrusted(request: http.ClientRequest, body?: Uint8Array): void {
  request.once('socket', (socket) => {
    if ('encrypted' in socket && !request.reusedSocket) socket.once('secureConnect', () => request.end(body));
    else request.end(body);
  });
}

/** The failure for a proxy's refusal. The records are not at fault, and so they wait. */
export function refusedByProxy(status: number | undefined): Error {
  return Object.assign(new Error(`the proxy answered ${status}`), { code: `PROXY_${status}` });
}

/** The function that starts requests to `url`, through `proxy` if there is one. */
export async function openerOf(
  url: URL,
  proxy: Proxy | undefined,
  timeoutMs: number,
): Promise<(options: https.RequestOptions) => http.ClientRequest> {
  if (!proxy) return (options) => requestDirectly(url, options);
  if (url.protocol === 'http:') {
    const path = `${url.origin}${url.pathname}${url.search}`;
    return ({ method, headers }) => askProxy(proxy, { method, path, headers: { host: url.host, ...headers } });
  }
  // On demand, since it loads TLS.
  const { TunnelAgent } = await import('./tunnel.ts');
  const key = `${proxy.origin} ${proxy.authorization} ${timeoutMs}`;
  const agent = agentFor(key, () => new TunnelAgent(proxy, timeoutMs));
  return (options) => clientFor('https:').request(url, { ...options, agent });
}
