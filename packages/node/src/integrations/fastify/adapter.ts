import type { FastifyInstance, FastifyPluginCallback } from 'fastify';
import { fastifyServed, requestHook, sendReply } from './reply.ts';
import { observe, report } from '../../request/node-http.ts';
import { type AdapterOptions, shouldRespond } from '../../request/options.ts';
import { FASTIFY } from '../../request/status.ts';

export type { AdapterOptions };

/**
 * The plugin that reports errors on the request's span, and answers with problem details. Register it before routes.
 *
 * @example
 * ```ts
 * await app.register(tracefault);
 * ```
 */
export const tracefault: FastifyPluginCallback<AdapterOptions> = Object.assign<
  FastifyPluginCallback<AdapterOptions>,
  object
>(
  (app, options, done) => {
    try {
      install(app, options);
    } catch (error) {
      return done(error as Error);
    }
    done();
  },
  // What `fastify-plugin` would set, so that the hooks apply to the whole app.
  { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'tracefault' },
);

export default tracefault;

/** What Fastify reads itself from the options of any plugin. */
const REGISTER_OPTIONS = ['prefix', 'logLevel', 'logSerializers'];

function install(app: FastifyInstance, options: AdapterOptions): void {
  const own = Object.entries(options).filter(([name]) => !REGISTER_OPTIONS.includes(name));
  const respond = shouldRespond('tracefault', typeof options === 'object' ? Object.fromEntries(own) : options);
  app.addHook('onRequest', requestHook(FASTIFY));
  // The hook also sees the errors that one of the app's own handlers answers.
  app.addHook('onError', (request, reply, error, next) => {
    const see = respond ? report : observe;
    see(fastifyServed(request, reply), error);
    next();
  });
  if (!respond) return;
  app.setErrorHandler((error, request, reply) => sendReply(reply, report(fastifyServed(request, reply), error)()));
}
