import { subscribe } from 'node:diagnostics_channel';
import type { Server, ServerResponse } from 'node:http';
import { expressServed } from './route.ts';
import { type NodeRequest, reserveScope, serve, watch } from '../../request/node-http.ts';
import { findInstrumented } from '../../request/server-span.ts';

const seen = new WeakSet<Server>();
let isSubscribed = false;

/**
 * Marks the requests of every server that runs an Express app, from their start. An error handler alone meets a
 * request too late to keep a `withSpan` inside it from reporting a 4xx.
 */
export function markExpressRequests(): void {
  if (isSubscribed) return;
  isSubscribed = true;
  subscribe('http.server.request.start', (message) => {
    const { server } = message as { server: Server };
    if (seen.has(server)) return;
    seen.add(server);
    if (server.listeners('request').some((app) => 'handle' in app && 'engine' in app))
      server.prependListener('request', mark);
  });
}

function mark(request: NodeRequest, response: ServerResponse): void {
  const served = expressServed(request, response);
  if (serve(served)) return;
  if (findInstrumented()) watch(served);
  else reserveScope(served);
}
