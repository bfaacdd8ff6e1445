import type { Describer } from '../../settings/describer.ts';
import { isError, read, readText, show } from '../../value/read.ts';
import { requestOf } from '../common.ts';
import { listAt, pick, plainFields } from '../fields.ts';

/** What the SDKs of clouds and vendors call the things that their support asks for. */
const EXPLAINING = [
  ...['$metadata.httpStatusCode', '$metadata.requestId', '$metadata.attempts', '$fault', 'region', 'retryable'],
  ...['requestId', 'requestID', 'request_id', 'type', 'param', 'decline_code', 'moreInfo'],
  // Of a connection that has failed.
  ...['errno', 'syscall', 'address', 'port', 'hostname'],
];

function isServiceError(error: object): boolean {
  const has = (...keys: string[]): boolean => keys.every((key) => key in error);
  return (
    has('$metadata') || // AWS
    has('retryable', 'requestId') || // AWS, version 2
    has('rawType', 'raw') || // Stripe
    has('status', 'headers', 'error') || // OpenAI, Anthropic and other SDKs of their make
    has('status', 'moreInfo') || // Twilio
    has('__isAuthError') || // Supabase
    has('__isStorageError') ||
    has('statusCode', 'requestId', 'date') || // Microsoft Graph
    has('meta', 'body', 'statusCode') || // Elasticsearch and OpenSearch
    read(error, 'name') === 'RestError' || // Azure
    !!readText(error, 'code')?.startsWith('UND_ERR_') // undici
  );
}

/** The rows for other services' clients, and for Node's own errors. */
export const SERVICES: readonly Describer[] = [
  {
    match: (error: object) => isError(error) && isServiceError(error),
    fields: (error) => ({ ...requestOf(error), ...pick(error, EXPLAINING) }),
    upstream: true,
  },
  // The arguments as one text, in which the rules see what follows a flag such as `--password`.
  {
    match: (error) => Array.isArray(read(error, 'spawnargs')),
    fields: (error: object) => ({ ...plainFields(error), spawnargs: listAt(error, 'spawnargs').map(show).join(' ') }),
  },
  // The `input` of a URL that cannot be parsed is the explanation.
  { match: (error) => read(error, 'code') === 'ERR_INVALID_URL', fields: ['input', 'base'] },
  // verror
  {
    match: (error) => read(error, 'jse_info'),
    fields(error: object): object {
      const own = Object.entries(plainFields(error)).filter(([key]) => !/^(jse_|ase_errors)/.test(key));
      return { ...(read(error, 'jse_info') as object), ...Object.fromEntries(own) };
    },
  },
];
