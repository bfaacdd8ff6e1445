import type { ServerResponse } from 'node:http';
import { type Answer, BODY_HEADERS } from './answer.ts';
import { runIn } from './exchange.ts';
import { type NodeRequest, cutIfStarted, watch } from './node-http.ts';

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

/** The `onRequest` hook that gives a request its scope and span. */
export function onRequest(request: Request, reply: Reply, done: () => void): void {
  runIn(
    watch(request.raw, reply.raw, () => request.routeOptions.url),
    done,
  );
}

/** Sends the answer through the reply, so that the app's hooks and headers apply. */
export function sendReply(reply: Reply, { status, headers, body }: Answer): void {
  if (cutIfStarted(reply.raw)) return;
  for (const name of BODY_HEADERS) reply.removeHeader(name);
  for (const [name, value] of headers) reply.header(name, value);
  // As bytes, which the route's response schema leaves alone.
  reply.code(status).send(Buffer.from(body));
}
