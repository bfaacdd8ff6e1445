import type { ServerResponse } from 'node:http';
import { read, safely } from '@tracefault/core/internal';
import type { Hooks, Integration } from '../integration/index.ts';
import type { NodeRequest, Served } from '../request/node-http.ts';
import { HAPI } from '../request/status.ts';

// hapi's extension points need its server, which nothing announces, and would come after the app's own.

interface Request {
  raw: { req: NodeRequest; res: ServerResponse };
  route: { method: string; path: string };
}

function hapiServed(request: Request): Served {
  // The routes that hapi makes for a path that it does not know have a method of their own.
  const routeOf = (): string | undefined => (request.route.method === '_special' ? undefined : request.route.path);
  return { request: request.raw.req, response: request.raw.res, framework: HAPI, routeOf };
}

/** Sees each request being made, and each error become its response. */
function patch(Request: { prototype: object }, hooks: Hooks): void {
  hooks.before(Request.prototype, '_setResponse', (request: Request, [response]: [unknown]) => {
    if (read(response, 'isBoom')) hooks.failRequest(hapiServed(request), response);
  });
  hooks.around(Request, 'generate', (_self, _args, proceed: () => Request) => {
    const request = proceed();
    safely(() => hooks.claimRequest(hapiServed(request)));
    return request;
  });
}

/** hapi. */
export const hapi: Integration = {
  name: 'hapi',
  packages: [{ name: '@hapi/hapi', files: { 'lib/request.js': patch } }],
};
