import type { ServerResponse } from 'node:http';
import type { ArgumentsHost, ExceptionFilter, INestApplication } from '@nestjs/common';
import { client } from '@tracefault/otel/internal';
import { requestHandler } from './express.ts';
import { answerFor } from './request/answer.ts';
import { fail } from './request/exchange.ts';
import { expressRoute } from './request/express-route.ts';
import { type Reply, type Request, onRequest, sendReply } from './request/fastify-reply.ts';
import { type NodeRequest, send, watchFailed } from './request/node-http.ts';

/**
 * Makes an app, on Express or Fastify, report errors on the request's span and answer with problem details.
 * The app's own exception filters go first. Call it before `listen`.
 *
 * @example
 * ```ts
 * const app = instrument(await NestFactory.create(AppModule));
 * ```
 */
export function instrument<App extends INestApplication>(app: App): App {
  if (typeof app?.getHttpAdapter !== 'function') {
    throw new TypeError('instrument: expected the app from NestFactory.create; is an await missing?');
  }
  const platform = app.getHttpAdapter();
  if (platform.getType() !== 'fastify') app.use(requestHandler());
  else (platform.getInstance() as { addHook(name: string, hook: unknown): void }).addHook('onRequest', onRequest);

  app.useGlobalFilters(FILTER);
  // The last filter is asked first, so this one, which takes everything, would hide those from `APP_FILTER`.
  const filters = (app as { config?: { getGlobalFilters?(): unknown[] } }).config?.getGlobalFilters?.();
  filters?.unshift(filters.pop());
  return app;
}

const FILTER: ExceptionFilter = {
  catch(error: unknown, host: ArgumentsHost): void {
    if (host.getType() !== 'http') {
      // GraphQL and microservices answer in their own formats.
      client().reporter.record(error, { how: 'escaped', failSpan: true });
      throw error;
    }
    // On Fastify, an error in middleware comes with Node's own request and response.
    const [request, response] = host.getArgs<[Request | NodeRequest, Reply | ServerResponse]>();
    const raw = 'routeOptions' in request ? request.raw : request;
    const routeOf = (): string | undefined =>
      'routeOptions' in request ? request.routeOptions.url : expressRoute(raw);
    const answer = answerFor(
      error,
      fail(watchFailed(raw, 'raw' in response ? response.raw : response, routeOf), error),
    );
    if ('raw' in response) sendReply(response, answer);
    else send(response, answer);
  },
};
