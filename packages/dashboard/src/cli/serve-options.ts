import { Invalid } from '@tracefault/core';
import { Option } from 'commander';
import { FORMAT_NAMES, type FormatName } from '../webhook/formats.ts';
import {
  BadOption,
  DEFAULT_DATA,
  allFailuresOption,
  grpcPortOption,
  hostOption,
  option,
  portOption,
  unquote,
} from './options.ts';

const UNITS = ['', 'k', 'm', 'g', 't'];
const SOURCE_BLANKS = ['{file}', '{line}', '{column}', '{commit}', '{release}', '{service}'];
/** Under these, a path that a proxy has shortened could not be told from one that it has not. */
const OWN_PATHS = /^\/(api|assets|healthz|issues|mcp|setup|traces|v1|api\/(issues|events|traces))$/;
const DEFAULTS = { days: '30', size: '2GB', newIssues: '1000' };

function webUrl(value: string): URL | undefined {
  return /^https?:\/\//i.test(value) && URL.canParse(value) ? new URL(value) : undefined;
}

function parseWebhook(value: string): URL {
  const url = webUrl(value);
  // The value is a secret, so it is not repeated.
  if (!url) throw new Invalid('--webhook (or TRACEFAULT_WEBHOOK) must be an http:// or https:// URL');
  return url;
}

function parsePublicUrl(value: string): URL {
  const url = webUrl(value);
  const path = url?.pathname.replace(/\/+$/, '');
  if (!url || !/^(\/[\w.~-]+)*$/.test(path!)) {
    throw new BadOption({
      flag: 'public-url',
      value,
      expected: 'a URL like https://errors.example.com or https://example.com/errors',
    });
  }
  if (OWN_PATHS.test(path!))
    throw new BadOption({ flag: 'public-url', value, expected: "at a path that is not one of the dashboard's own" });
  return new URL(`${url.origin}${path}/`);
}

function parseSourceUrl(value: string): string {
  const template = value.replace(/%7B(\w+)%7D/gi, '{$1}');
  const unknown = template.match(/\{[^}]*\}/g)?.find((blank) => !SOURCE_BLANKS.includes(blank));
  if (unknown)
    throw new BadOption({
      flag: 'source-url',
      value,
      expected: `a URL whose blanks are among ${SOURCE_BLANKS.join(', ')}`,
    });
  // A sender fills in the blanks, and so must not choose the host.
  const hasOwnHost =
    /^[a-z][a-z\d+.-]*:\/\/[^/?#{]*[/?]/i.test(template) && !/^(javascript|data|vbscript|blob):/i.test(template);
  if (hasOwnHost && template.includes('{file}')) return template;
  const expected = 'a URL with {file} after its host, like https://github.com/acme/shop/blob/{commit}/{file}#L{line}';
  throw new BadOption({ flag: 'source-url', value, expected });
}

function parseFormat(value: string): FormatName {
  const name = FORMAT_NAMES.find((each) => each === value.toLowerCase());
  if (!name) throw new BadOption({ flag: 'webhook-format', value, expected: `one of ${FORMAT_NAMES.join(', ')}` });
  return name;
}

function parseEnvironments(value: string): string[] {
  const names = value.split(',').flatMap((name) => unquote(name) || []);
  if (names.length > 0) return names;
  throw new BadOption({ flag: 'alert-environments', value, expected: 'names with commas, like production,staging' });
}

function parseTraceUrl(value: string): string {
  const template = value.replace(/%7BtraceId%7D/gi, '{traceId}');
  if (webUrl(template) && template.includes('{traceId}')) return template;
  throw new BadOption({ flag: 'trace-url', value, expected: 'an http:// or https:// URL that holds {traceId}' });
}

function parseDays(value: string, flag = 'retention-days'): number {
  const days = Number(/^(\d+(?:\.\d+)?) ?(?:d|days?)?$/i.exec(value)?.[1]);
  if (days > 0) return days;
  throw new BadOption({ flag, value, expected: 'a number of days above 0' });
}

function parseNewIssues(value: string): number {
  if (/^(\d+|\d{1,3}([,_]\d{3})+)$/.test(value) && /[1-9]/.test(value)) return Number(value.replace(/[,_]/g, ''));
  throw new BadOption({ flag: 'max-new-issues', value, expected: 'a whole number above 0' });
}

function parseSize(value: string): number {
  const [, number, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(value) ?? [];
  const bytes = Math.floor(Number(number) * 1024 ** UNITS.indexOf(unit.toLowerCase()));
  // `500`, meant as megabytes, would otherwise delete nearly everything.
  if (bytes >= 2 ** 20) return bytes;
  throw new BadOption({ flag: 'retention-size', value, expected: 'a size of at least 1MB, such as 500MB or 10GB' });
}

/** The flags of `tracefault serve`. */
export function serveOptions(): Option[] {
  return [
    portOption(),
    grpcPortOption(),
    hostOption(),
    option('--data <dir>', "the embedded store's folder", String, DEFAULT_DATA),
    option('--store <url>', 'a clickhouse:// URL to use in place of the embedded store', String),
    option('--cluster <name>', 'the ClickHouse cluster on which to create replicated tables', String),
    option('--webhook <url>', 'where to announce new, regressed and worsening issues', parseWebhook),
    option('--webhook-format <name>', 'slack, discord or teams; by default told from the URL', parseFormat),
    option('--alert-environments <names>', 'announce only what happens in these, with commas', parseEnvironments),
    option('--trace-url <template>', 'a link to your trace viewer, with {traceId} in it', parseTraceUrl),
    option(
      '--source-url <template>',
      'a link to your repository or editor, with {file} and {line} in it',
      parseSourceUrl,
    ),
    option('--public-url <url>', 'where people reach the dashboard, if behind a proxy', parsePublicUrl),
    option('--retention-days <days>', 'how long events are kept', parseDays, DEFAULTS.days),
    option(
      '--retention-size <size>',
      'past this size, the services that use most lose their oldest events and issues; no limit by default with --store',
      parseSize,
      DEFAULTS.size,
    ),
    option(
      '--retention-issue-days <days>',
      'delete issues that have been silent this long; by default they stay',
      (value) => parseDays(value, 'retention-issue-days'),
    ),
    option(
      '--max-new-issues <count>',
      'for each service and hour; the rest are counted in one issue',
      parseNewIssues,
      DEFAULTS.newIssues,
    ),
    new Option('--open-ingest', 'let anyone send events, although there is a token (env: TRACEFAULT_OPEN_INGEST)'),
    allFailuresOption(),
    new Option('--print', 'also print each error, as tail does (env: TRACEFAULT_PRINT)'),
  ];
}

/** Reads a secret. It has no flag, since every user of a machine can see a command line. */
export function secretFromEnv(variable: string): string | undefined {
  const value = unquote(process.env[variable] ?? '');
  if (/^[!-~]{0,1024}$/.test(value)) return value || undefined;
  throw new Invalid(`${variable} travels in a header, so it must be at most 1,024 ASCII characters, without spaces`);
}
