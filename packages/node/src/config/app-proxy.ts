import { isObject, read, readText, safely } from '@tracefault/core/internal';
import { clientFor } from '../lazy/http-client.ts';
import { PROXY_URL, type Proxy, isExempt, parseProxy } from './proxy.ts';

/** The URL of the proxy that one kind of set-up uses for `url`; `''` for none; `undefined` if the app has no such set-up. */
type Source = (url: URL, agent: unknown) => string | undefined;

/** The ways in which an app sends its requests through a proxy. The first that it has decides. */
const SOURCES: readonly Source[] = [
  function globalAgentPackage(url) {
    const settings = read(globalThis, 'GLOBAL_AGENT');
    return isObject(settings) ? fromVariables(url, settings, true) || undefined : undefined;
  },
  // `--use-env-proxy`, `NODE_USE_ENV_PROXY` and `http.setGlobalProxyFromEnv`.
  function nodeItself(url, agent) {
    const variables = read(read(agent, 'options'), 'proxyEnv');
    return isObject(variables) ? fromVariables(url, variables, false) : undefined;
  },
  // https-proxy-agent, http-proxy-agent and hpagent.
  function agentWithOneProxy(_url, agent) {
    const proxy = read(agent, 'proxy');
    return isObject(proxy) ? (readText(proxy, 'href') ?? 'unknown://') : undefined;
  },
  function proxyAgentPackage(url, agent) {
    if (typeof read(agent, 'getProxyForUrl') !== 'function') return undefined;
    const chosen = safely(() => (agent as { getProxyForUrl(url: string): unknown }).getProxyForUrl(url.href));
    if (chosen instanceof Promise) chosen.catch(() => {});
    return typeof chosen === 'string' ? chosen : fromVariables(url, process.env, false);
  },
  function undici(url) {
    const dispatchers = [2, 1].map((version) => read(globalThis, Symbol.for(`undici.globalDispatcher.${version}`)));
    return dispatchers.map((dispatcher) => fromDispatcher(url, dispatcher)).find((proxy) => proxy !== undefined);
  },
];

/** The proxy that the app's own requests to `url` take just now. Variables that it ignores don't count. */
export function findAppProxy(url: URL, warn: (warning: string) => void): Proxy | undefined {
  const agent = clientFor(url.protocol).globalAgent;
  for (const source of SOURCES) {
    const found = source(url, agent);
    if (found === undefined) continue;
    if (!found) return undefined;
    const proxy = parseProxy(found);
    if (!proxy)
      warn(`errors go around the app's proxy, which cannot be used; set the \`proxy\` option to ${PROXY_URL}`);
    return proxy;
  }
  return undefined;
}

function variableIn(variables: object, name: string): string {
  return readText(variables, name) || readText(variables, name.toUpperCase()) || '';
}

/** With `sharesHttp`, the proxy for http also serves https unless that has its own. */
function fromVariables(url: URL, variables: object, sharesHttp: boolean): string {
  if (isExempt(url, variableIn(variables, 'no_proxy'))) return '';
  const forHttp = variableIn(variables, 'http_proxy');
  if (url.protocol === 'http:') return forHttp;
  return variableIn(variables, 'https_proxy') || (sharesHttp ? forHttp : '');
}

function fromDispatcher(url: URL, dispatcher: unknown): string | undefined {
  const kind = readText(read(dispatcher, 'constructor'), 'name');
  if (kind === 'EnvHttpProxyAgent') return fromVariables(url, process.env, true);
  if (kind !== 'ProxyAgent') return undefined;
  // No API tells its URL. Where this fails, the warning asks for the `proxy` option.
  const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === 'proxy agent options');
  return (key && readText(read(dispatcher, key), 'uri')) ?? 'unknown://';
}
