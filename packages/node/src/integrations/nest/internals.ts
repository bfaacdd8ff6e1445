import type { ServerResponse } from 'node:http';
import type { ArgumentsHost, ExceptionFilter, INestApplication, INestMicroservice } from '@nestjs/common';
import { safely } from '@tracefault/core/internal';
import { expressServed } from '../express/route.ts';
import { type Reply, type Request, fastifyServed } from '../fastify/reply.ts';
import type { NodeRequest, Served } from '../../request/node-http.ts';
import { NEST } from '../../request/status.ts';

// What NestJS has no public way to do. On a version that is built otherwise, each step is left out.

type Listener = (error: unknown, host: ArgumentsHost) => void;

/** What takes a route's errors: `next` asks the app's filters, and then `catch`, which is the stock filter. */
interface Handler extends ExceptionFilter {
  next: Listener;
  applicationRef?: object;
}

interface Internals {
  config?: { getGlobalFilters?(): unknown[] };
  applicationConfig?: Internals['config'];
  routesResolver: { routerExceptionsFilter: { create(instance: object, callback: () => void): Handler } };
}

/** The HTTP request behind the arguments of a filter. */
export function nestServed(host: ArgumentsHost): Served {
  // On Fastify, an error in middleware comes with Node's own request and response.
  const [request, response] = host.getArgs<[Request | NodeRequest, Reply | ServerResponse]>();
  if ('routeOptions' in request) return fastifyServed(request, response as Reply, NEST);
  return expressServed(request, 'raw' in response ? response.raw : response, NEST);
}

/** Adds a global filter that is asked after all others. */
export function addLastFilter(app: INestApplication | INestMicroservice, filter: ExceptionFilter): void {
  app.useGlobalFilters(filter);
  // The newest filter is asked first, so one that takes everything would hide those from `APP_FILTER`.
  const { config, applicationConfig } = app as unknown as Internals;
  const filters = (config ?? applicationConfig)?.getGlobalFilters?.();
  filters?.unshift(filters.pop());
}

/** The `BaseExceptionFilter` of the app's own copy of NestJS, which this module never loads. */
export function stockFilter(app: INestApplication): Handler | undefined {
  const handler = safely(() =>
    (app as unknown as Internals).routesResolver.routerExceptionsFilter.create({}, () => {}),
  );
  return typeof handler?.catch === 'function' && typeof handler.next === 'function' ? handler : undefined;
}

/** The listener of each app, by its HTTP adapter. */
const listeners = new WeakMap<object, Listener>();
const tapped = new WeakSet<object>();

/** Tells `listener` of every error in the app's HTTP requests, also of those that its own filters take. */
export function tapExceptions(app: INestApplication, listener: Listener): void {
  const handler = stockFilter(app);
  if (!handler?.applicationRef) {
    process.emitWarning('tracefault: respond: false does not know this version of NestJS, and reports nothing');
    return;
  }
  listeners.set(handler.applicationRef, listener);
  const prototype = Object.getPrototypeOf(handler) as Handler;
  if (tapped.has(prototype)) return;
  tapped.add(prototype);
  const { next } = prototype;
  prototype.next = function (this: Handler, ...args) {
    safely(() => listeners.get(this.applicationRef!)?.(...args));
    return next.apply(this, args);
  };
}
