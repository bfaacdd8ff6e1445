import type { IncomingMessage, ServerResponse } from 'node:http';
import { isThenable, read } from '@tracefault/core/internal';
import type { Hooks, Integration, Served } from '../integration/index.ts';

interface H3Event {
  context: { matchedRoute?: { route?: string } };
  runtime?: { node?: { req: IncomingMessage; res?: ServerResponse } };
}

const H3: Served['framework'] = {
  statusOn(error) {
    const status = read(error, 'status') ?? read(error, 'statusCode');
    return typeof status === 'number' && status >= 200 ? status : undefined;
  },
};

function serve({ runtime, context }: H3Event): Served | undefined {
  const { req: request, res: response } = runtime?.node ?? {};
  return request && response && { request, response, framework: H3, routeOf: () => context.matchedRoute?.route };
}

/** An app binds its handler as it is made, so that is wrapped on the app, at its first request. */
function patch({ H3Core }: { H3Core: { prototype: object } }, hooks: Hooks): void {
  function watchHandler(_app: object, [event]: [H3Event], proceed: () => unknown): unknown {
    const served = serve(event);
    if (!served || !hooks.claimRequest(served)) return proceed();
    const rethrow = (error: unknown): never => {
      hooks.failRequest(served, error);
      throw error;
    };
    try {
      const result = proceed();
      return isThenable(result) ? result.then(undefined, rethrow) : result;
    } catch (error) {
      return rethrow(error);
    }
  }
  hooks.before(H3Core.prototype, '~request', (app: object) => hooks.around(app, 'handler', watchHandler));
}

/** h3 from version 2 on. Version 1 has no class to patch, and logs what its handlers throw. */
export const h3: Integration = {
  name: 'h3',
  packages: [{ name: 'h3', modules: { 'dist/_entries/node.mjs': patch } }],
};
