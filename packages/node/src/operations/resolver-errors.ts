// A GraphQL server answers 200 whatever its resolvers throw, so each error is judged by itself.
import { read, readText } from '@tracefault/core/internal';
import { client } from '@tracefault/otel/internal';
import { NEST, verdictOn } from '../request/status.ts';
import { currentOperation } from './operation.ts';

/** The codes with which servers mark their own failures. Any other is an answer that the app has chosen. */
const SERVER_CODE =
  /INTERNAL|SERVER|UNAVAILABLE|TIMEOUT|TIMED_OUT|DOWNSTREAM|UPSTREAM|UNEXPECTED|UNKNOWN_ERROR|DATABASE/i;

/** Reports what a resolver has thrown, unless that is the client's mistake. */
export function reportResolverError(error: unknown, path?: readonly unknown[]): void {
  // One that has its place has been seen, as when a server masks it or a gateway passes it on.
  if (Array.isArray(read(error, 'path')) && isGraphQLError(error)) return;
  const status = statusOf(error);
  const context = path && { 'graphql.field': path.filter((key) => typeof key === 'string').join('.') };
  const operation = currentOperation();
  if (operation?.isOpen) operation.fail(error, { status, context });
  else if (status >= 500) client().reporter.record(error, { how: 'recorded', handled: false, context });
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
