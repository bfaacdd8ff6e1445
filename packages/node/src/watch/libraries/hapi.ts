import type { ServerResponse } from 'node:http';
import { read, safely } from '@tracefault/core/internal';
import { type NodeRequest, type Served, notice, serve } from '../../request/node-http.ts';
import { HAPI } from '../../request/status.ts';
import { isWatching } from '../state.ts';

// hapi's extension points need its server, which nothing announces, and would come after the app's own.

interface Request {
  raw: { req: NodeRequest; res: ServerResponse };
  route: { method: string; path: string };
  _setResponse?: (this: Request, response: unknown) => void;
}

function hapiServed(request: Request): Served {
  // The routes that hapi makes for a path that it does not know have a method of their own.
  const routeOf = (): string | undefined => (request.route.method === '_special' ? undefined : request.route.path);
  return { request: request.raw.req, response: request.raw.res, framework: HAPI, routeOf };
}

/** Sees each request being made, and each error become its response. */
export function patchHapi(Request: { prototype: Request; generate?: (...args: unknown[]) => Request }): void {
  const [{ generate }, { _setResponse: setResponse }] = [Request, Request.prototype];
  if (!generate || !setResponse) throw new TypeError('its requests are made in another way');
  Request.generate = function (...args) {
    const request = generate.apply(this, args);
    if (isWatching('hapi')) safely(() => serve(hapiServed(request)));
    return request;
  };
  Request.prototype._setResponse = function (response) {
    if (isWatching('hapi') && read(response, 'isBoom')) safely(() => notice(hapiServed(this), response));
    return setResponse.call(this, response);
  };
}
