import type { FastifyPluginCallback, FastifyReply, FastifyRequest } from 'fastify';
import { answerFor } from './request/answer.ts';
import { fail } from './request/exchange.ts';
import { onRequest, sendReply } from './request/fastify-reply.ts';
import { watchFailed } from './request/node-http.ts';

/**
 * The plugin that reports errors on the request's span, and answers with problem details. Register it before routes.
 *
 * @example
 * ```ts
 * await app.register(tracefault);
 * ```
 */
export const tracefault: FastifyPluginCallback = Object.assign<FastifyPluginCallback, object>(
  (app, _options, done) => {
    app.addHook('onRequest', onRequest);
    // The hook also sees the errors that one of the app's own handlers answers.
    app.addHook('onError', (request, reply, error, next) => {
      report(withStatus(error, reply), request, reply);
      next();
    });
    app.setErrorHandler((thrown, request, reply) => {
      const error = withStatus(thrown, reply);
      sendReply(reply, answerFor(error, report(error, request, reply)));
    });
    done();
  },
  // What `fastify-plugin` would set, so that the hooks apply to the whole app.
  { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'tracefault' },
);

export default tracefault;

function report(error: unknown, request: FastifyRequest, reply: FastifyReply): string | undefined {
  return fail(
    watchFailed(request.raw, reply.raw, () => request.routeOptions.url),
    error,
  );
}

const refusals = new WeakMap<FastifyReply, Error>();

/** Fastify's plugins refuse a request with a plain `Error` and a 4xx on it or on the reply, which must stay a 4xx. */
function withStatus(error: unknown, reply: FastifyReply): unknown {
  if (!(error instanceof Error) || error.constructor !== Error || 'expose' in error || 'isBoom' in error) return error;
  const { statusCode = reply.statusCode, headers } = error as { statusCode?: number; headers?: unknown };
  if (!(statusCode >= 400 && statusCode < 500)) return error;
  // The hook and the handler must get the same object, or one failure would count twice.
  const known = refusals.get(reply);
  if (known?.cause === error) return known;
  const refusal = Object.assign(new Error(error.message, { cause: error }), { expose: true, statusCode, headers });
  refusals.set(reply, refusal);
  return refusal;
}
