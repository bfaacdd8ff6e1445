import type { InitOptions } from './options.ts';
import { type Environment, pairs, percentDecode, setting, variable } from './setting.ts';

/** OTLP asks for the exporter, its language and its version. A test holds the version to the manifest's. */
const USER_AGENT = `tracefault-node/0.2.0 Node.js/${process.versions.node}`;

/** The headers for one signal. Later wins: the URL's login, the shared variable, the signal's own, the option. */
export function resolveHeaders(
  url: URL,
  { headers }: InitOptions,
  env: Environment,
  signal: string,
): Record<string, string> {
  const login = `${percentDecode(url.username)}:${percentDecode(url.password)}`;
  const all: Record<string, string> = { 'user-agent': USER_AGENT };
  if (login !== ':') all.authorization = `Basic ${Buffer.from(login).toString('base64')}`;
  const add = (source: string, entries: Iterable<readonly [string, string | null | undefined]>): void => {
    for (const [index, [name, value]] of [...entries].entries()) {
      if (value === undefined || value === null) continue;
      const problem = findProblem(name.trim(), value);
      // By its place, because a mistyped name may hold the key.
      if (problem) throw new TypeError(`init: entry ${index + 1} of ${source} ${problem}`);
      all[name.trim().toLowerCase()] = String(value).trim();
    }
  };
  for (const name of ['OTEL_EXPORTER_OTLP_HEADERS', `OTEL_EXPORTER_OTLP_${signal}_HEADERS`])
    add(name, pairs(variable(env, name)));
  if (typeof headers === 'string') add('headers', pairs(setting('headers', headers)));
  else add('headers', headers instanceof Headers || headers instanceof Map ? headers : Object.entries(headers ?? {}));
  return all;
}

function findProblem(name: string, value: unknown): string | undefined {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return 'has a name that HTTP does not allow; use letters, digits and dashes';
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'boolean')
    return 'has a value that is not text';
  if (value === '=') return 'looks like a key without a name; write it like authorization=Basic KEY';
  if (/[^\t\x20-\x7e\x80-\xff]/.test(String(value).trim()))
    return 'has a line break or a character that HTTP does not allow in its value';
  return undefined;
}
