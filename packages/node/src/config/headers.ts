import { SDK_VERSION } from '@tracefault/otel/internal';
import { isHeaders } from '../lazy/headers.ts';
import type { Options } from './options.ts';
import { WrongSetting, entriesOf, percentDecode, setting, splitEntry } from './setting.ts';
import type { Variables } from './variables.ts';

/** OTLP asks for the exporter, its language and its version. */
export const USER_AGENT = `tracefault-node/${SDK_VERSION} Node.js/${process.versions.node}`;

/** People also write a header as HTTP does. */
const HEADER = /^([^=:\s]+)\s*[=:](.*)$/s;

/** The headers for one signal. Later wins: the URL's login, the shared variable, the signal's own, the option. */
export function resolveHeaders(
  url: URL,
  { headers }: Options,
  variables: Variables,
  signal: string,
): Record<string, string> {
  const login = `${percentDecode(url.username)}:${percentDecode(url.password)}`;
  const all: Record<string, string> = {};
  if (login !== ':') all.authorization = `Basic ${Buffer.from(login).toString('base64')}`;
  const add = (entry: string | readonly [string, unknown], index: number, source: string): void => {
    // By its place, because a mistyped name may hold the key.
    const place = `entry ${index + 1} of ${source}`;
    const [name, value] = typeof entry === 'string' ? splitEntry(entry, HEADER, place) : entry;
    if (value === undefined || value === null) return;
    const problem = findProblem(name.trim(), value);
    if (problem) throw new WrongSetting(`${place} ${problem}`);
    all[name.trim().toLowerCase()] = `${value as string}`.trim();
  };
  for (const name of ['OTEL_EXPORTER_OTLP_HEADERS', `OTEL_EXPORTER_OTLP_${signal}_HEADERS`]) {
    entriesOf(variables.text(name)).forEach((entry, index) => variables.tolerate(() => add(entry, index, name)));
  }
  entriesOfOption(headers).forEach((entry, index) => add(entry, index, 'headers'));
  return all;
}

function entriesOfOption(headers: Options['headers']): (string | [string, unknown])[] {
  if (typeof headers === 'string') return entriesOf(setting('headers', headers));
  return isHeaders(headers) || headers instanceof Map ? [...headers] : Object.entries(headers ?? {});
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
