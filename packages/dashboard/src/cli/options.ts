import { Invalid } from '@tracefault/core';
import { Option } from 'commander';

/** A flag or variable whose value cannot be used. */
export class BadOption extends Invalid.extend('cli.bad_option', {
  message: (c: { flag: string; value: string; expected: string }) =>
    `--${c.flag} (or ${variableOf(c.flag)}) must be ${c.expected}, not "${c.value}"`,
}) {}

/** The embedded store's folder, unless `--data` names one. */
export const DEFAULT_DATA = '.tracefault';

const DEFAULT_PORT = 4318;
const DEFAULT_HOST = '127.0.0.1';
const SWITCH = { on: ['1', 'true', 'yes', 'on'], off: ['', '0', 'false', 'no', 'off'] };

/** The variable that stands in for a flag. */
function variableOf(flag: string): string {
  return `TRACEFAULT_${flag.toUpperCase().replaceAll('-', '_')}`;
}

/** Env files and `set` on Windows leave spaces and quotes around a value. */
export function unquote(value: string): string {
  return value.trim().replace(/^(["'])(.*)\1$/, '$2');
}

/** An option with a variable. An empty value counts as not given. */
export function option<T>(flags: string, description: string, parse: (value: string) => T, fallback?: string): Option {
  const created = new Option(flags, description);
  created.env(variableOf(created.name())).argParser((given) => {
    const value = unquote(given) || fallback;
    // Commander turns `undefined` into an empty string.
    return value === undefined ? '' : parse(value);
  });
  return fallback === undefined ? created : created.default(parse(fallback), fallback);
}

/** `--port`. An empty value means the default. */
export function portOption(): Option {
  return new Option('-p, --port <number>', 'the port to listen on; 0 takes a free one')
    .env(variableOf('port'))
    .default(DEFAULT_PORT)
    .argParser((value) => (unquote(value) ? parsePort(value, 'port') : DEFAULT_PORT));
}

/** `--grpc-port`. An empty value gives an empty string. */
export function grpcPortOption(): Option {
  return option('--grpc-port <number>', 'also take OTLP over gRPC, usually on 4317', (value) =>
    parsePort(value, 'grpc-port'),
  );
}

/** `--all-failures`. Its variable is read by `switchFromEnv`. */
export function allFailuresOption(): Option {
  const description = 'also count ERROR logs and failed server spans that have no exception';
  return new Option('--all-failures', `${description} (env: ${variableOf('all-failures')})`);
}

function parsePort(value: string, flag: string): number {
  const digits = unquote(value);
  if (/^\d+$/.test(digits) && Number(digits) <= 65535) return Number(digits);
  throw new BadOption({ flag, value, expected: 'a number from 0 to 65535' });
}

/** `--host`. An empty value means the default, where Node would take it for every address. */
export function hostOption(): Option {
  return new Option('--host <address>', 'the address to listen on')
    .env(variableOf('host'))
    .default(DEFAULT_HOST)
    .argParser((value) => {
      const host = unquote(value).replace(/^\[(.*)\]$/, '$1') || DEFAULT_HOST;
      if (!/[/\s]|^[^:]*:\d+$/.test(host)) return host;
      throw new BadOption({ flag: 'host', value, expected: 'a name or address without a scheme or port' });
    });
}

/** Reads the variable of a flag that takes no value. Commander would take `false` for on. */
export function switchFromEnv(flag: string): boolean {
  const value = process.env[variableOf(flag)] ?? '';
  const word = unquote(value).toLowerCase();
  if (SWITCH.on.includes(word)) return true;
  if (SWITCH.off.includes(word)) return false;
  throw new BadOption({ flag, value, expected: 'true or false' });
}
