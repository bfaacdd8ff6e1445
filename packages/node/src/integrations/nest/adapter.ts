import type { ServerResponse } from 'node:http';
import type { ArgumentsHost, ExceptionFilter, INestApplication, INestMicroservice } from '@nestjs/common';
import { runIn } from '../../request/exchange.ts';
import { expressServed } from '../express/route.ts';
import { type Reply, requestHook, sendReply } from '../fastify/reply.ts';
import { addLastFilter, nestServed, stockFilter, tapExceptions } from './internals.ts';
import { reportMessageError } from './messages.ts';
import { type NodeRequest, observe, report, send, watch } from '../../request/node-http.ts';
import { type AdapterOptions, shouldRespond } from '../../request/options.ts';
import { NEST } from '../../request/status.ts';

export type { AdapterOptions };

/**
 * Makes an app, on Express or Fastify, report errors on the request's span and answer with problem details.
 * The app's own exception filters go first. A microservice only reports. Call it before `listen`.
 *
 * @example
 * ```ts
 * const app = instrument(await NestFactory.create(AppModule));
 * ```
 */
export function instrument<App extends INestApplication | INestMicroservice>(app: App, options?: AdapterOptions): App {
  if (typeof app?.useGlobalFilters !== 'function') {
    throw new TypeError('instrument: expected the app from NestFactory.create; is an await missing?');
  }
  const respond = shouldRespond('instrument', options);
  if (!('getHttpAdapter' in app)) {
    addLastFilter(app, { catch: reportMessageError });
    return app;
  }

  watchRequests(app);
  if (!respond) tapExceptions(app, (error, host) => observe(nestServed(host), error));
  const stock = stockFilter(app);
  const filter: ExceptionFilter = {
    catch(error: unknown, host: ArgumentsHost): void {
      // Where a filter returns nothing, GraphQL and microservices go on to answer and log in their own way.
      if (host.getType() !== 'http') return reportMessageError(error);
      const isRedirect = (NEST.statusOn(error) ?? 500) < 400;
      if (stock && (!respond || isRedirect)) stock.catch(error, host);
      else answer(error, host);
    },
  };
  // Without its stock filter, NestJS can only answer for itself where no other takes the error.
  if (respond || stock) addLastFilter(app, filter);
  return app;
}

function watchRequests(app: INestApplication): void {
  const platform = app.getHttpAdapter();
  if (platform.getType() === 'fastify') {
    (platform.getInstance() as { addHook(name: string, hook: unknown): void }).addHook('onRequest', requestHook(NEST));
    return;
  }
  app.use((request: NodeRequest, response: ServerResponse, next: () => void) =>
    runIn(watch(expressServed(request, response, NEST)), next),
  );
}

function answer(error: unknown, host: ArgumentsHost): void {
  const response = host.getArgByIndex<Reply | ServerResponse>(1);
  const made = report(nestServed(host), error)();
  if ('raw' in response) sendReply(response, made);
  else send(response, made);
}
