import { read, safely } from '@tracefault/core/internal';
import { type Scope, client } from '@tracefault/otel/internal';
import { httpStatusOf } from '../grpc/status.ts';
import { FASTIFY } from '../../request/status.ts';

/** Reports the error of a resolver or a message handler, which NestJS answers in that protocol's own format. */
export function reportMessageError(error: unknown): void {
  const status = statusOfRefusal(error);
  // A message has no request's scope, and only in one of those can an error be the client's.
  const scope: Scope | undefined =
    status < 500 ? { breadcrumbs: [], request: true, statusOf: () => status } : undefined;
  client().reporter.record(error, { how: 'escaped', failSpan: true, scope });
}

/** The status that an `RpcException` tells its caller, as an HTTP status or a gRPC code. */
function statusOfRefusal(error: unknown): number {
  const told = safely(() => (error as { getError(): unknown }).getError());
  return FASTIFY.statusOn(told) ?? httpStatusOf(read(told, 'code'));
}
