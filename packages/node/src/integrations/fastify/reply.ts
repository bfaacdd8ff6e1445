import { channel } from 'node:diagnostics_channel';
import type { ServerResponse } from 'node:http';
import { type Answer, staleHeaders } from '../../request/answer.ts';
import { runIn } from '../../request/exchange.ts';
import { type NodeRequest, type Served, cutIfStarted, watch } from '../../request/node-http.ts';
import { FASTIFY, type Framework } from '../../request/status.ts';

/** The part of Fastify's request that adapters use. NestJS apps need not have Fastify's types. */
export interface Request {
  raw: NodeRequest;
  routeOptions: { url?: string };
}

/** The part of Fastify's reply that adapters use. */
export interface Reply {
  raw: ServerResponse;
  code(status: number): Reply;
  header(name: string, value: unknown): unknown;
  removeHeader(name: string): unknown;
  send(body: Buffer): unknown;
}

const TRACING = ['start', 'end', 'asyncStart', 'asyncEnd', 'error'].map((event) =>
  channel(`tracing:fastify.request.handler:${event}`),
);

/** A request that Fastify serves, on its own or for another framework. */
export function fastifyServed(request: Request, reply: Reply, framework: Framework = FASTIFY): Served {
  return {
    request: request.raw,
    response: reply.raw,
    framework,
    routeOf: () => request.routeOptions.url,
    // For a tracer that listens to it, Fastify puts its own status on the reply before any error handler runs.
    isStatusImplied: (error) =>
      TRACING.some((each) => each.hasSubscribers) && reply.raw.statusCode === (FASTIFY.statusOn(error) ?? 500),
  };
}

/** Makes the `onRequest` hook that gives a request its scope and span. */
export function requestHook(framework: Framework): (request: Request, reply: Reply, done: () => void) => void {
  return (request, reply, done) => runIn(watch(fastifyServed(request, reply, framework)), done);
}

/** Sends the answer through the reply, so that the app's hooks and headers apply. */
export function sendReply(reply: Reply, { status, headers, body }: Answer): void {
  if (cutIfStarted(reply.raw)) return;
  for (const name of staleHeaders(status)) reply.removeHeader(name);
  for (const [name, value] of headers) reply.header(name, value);
  // As bytes, which the route's response schema leaves alone.
  reply.code(status).send(Buffer.from(body));
}
