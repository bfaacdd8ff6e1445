import type { IncomingMessage, ServerResponse } from 'node:http';
import { httpStatus, kindOf, withSpan } from '@tracefault/node';
import { findRoute } from './routes.ts';

/** Answers one request inside a span. Whatever the route throws, `withSpan` reports. */
export async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
  const route = findRoute(request);
  if (!route) return answer(response, 404, { error: 'not_found' });

  let traceId: string | undefined;
  try {
    const body = await withSpan(route.name, (span) => {
      traceId = span.spanContext().traceId;
      return route.run(request);
    });
    answer(response, 200, body);
  } catch (error) {
    // The client learns the kind of failure and where to look it up. The details stay in the trace.
    answer(response, httpStatus(error), { error: kindOf(error), traceId });
  }
}

function answer(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(`${JSON.stringify(body)}\n`);
}
