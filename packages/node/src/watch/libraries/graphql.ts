import { read, readText, safely } from '@tracefault/core/internal';
import { client } from '@tracefault/otel/internal';
import { fail } from '../../request/exchange.ts';
import { joinSpan } from '../../request/http-span.ts';
import { exchangeAround } from '../../request/http.ts';
import { NEST, verdictOn } from '../../request/status.ts';
import { isWatching } from '../state.ts';

/** The codes with which servers mark their own failures. Any other is an answer that the app has chosen. */
const SERVER_CODE =
  /INTERNAL|SERVER|UNAVAILABLE|TIMEOUT|TIMED_OUT|DOWNSTREAM|UPSTREAM|UNEXPECTED|UNKNOWN_ERROR|DATABASE/i;

/** An error with its place in a result. */
interface Located {
  path?: unknown;
  originalError?: unknown;
  toJSON: (this: Located) => unknown;
}

const seen = new WeakSet<Located>();

function see(located: Located): void {
  const { path, originalError } = located;
  if (!originalError || !Array.isArray(path) || seen.has(located) || !isWatching('graphql')) return;
  seen.add(located);
  safely(() => reportResolverError(originalError, path));
}

/**
 * Sees each error that is given a place in a result. graphql-js and the executor under Yoga do that by making a
 * `GraphQLError`, whose constructor sets its path and then its original error. graphql-jit only borrows the prototype,
 * so its errors are seen when they go into the answer.
 */
export function patchGraphQL({ GraphQLError: { prototype } }: { GraphQLError: { prototype: Located } }): void {
  const { toJSON } = prototype;
  prototype.toJSON = function () {
    see(this);
    return toJSON.call(this);
  };
  Object.defineProperty(prototype, 'originalError', {
    configurable: true,
    set(this: Located, value: unknown) {
      Reflect.defineProperty(this, 'originalError', { value, writable: true, enumerable: true, configurable: true });
      see(this);
    },
  });
}

/** Reports what a resolver has thrown, unless that is the client's mistake. */
export function reportResolverError(error: unknown, path?: readonly unknown[]): void {
  // One that has its place has been seen, as when a server masks it or a gateway passes it on.
  if (Array.isArray(read(error, 'path')) && isGraphQLError(error)) return;
  const status = statusOf(error);
  const context = path && { 'graphql.field': path.filter((key) => typeof key === 'string').join('.') };
  const exchange = exchangeAround();
  if (exchange?.scope.open) {
    joinSpan(exchange);
    fail(exchange, error, status, { context });
  } else if (status >= 500) {
    client().reporter.record(error, { how: 'recorded', handled: false, context });
  }
}

function isGraphQLError(error: unknown): boolean {
  return read(error, Symbol.toStringTag) === 'GraphQLError';
}

function statusOf(error: unknown): number {
  const extensions = read(error, 'extensions');
  const told = read(read(extensions, 'http'), 'status');
  if (typeof told === 'number' && told >= 400) return told;
  const code = readText(extensions, 'code');
  if (code) return SERVER_CODE.test(code) ? 500 : 400;
  // An error that points into the query is about an argument that the client gave.
  if (isGraphQLError(error) && read(error, 'nodes')) return 400;
  return verdictOn(error, { framework: NEST, client: 'waiting' }).status;
}
