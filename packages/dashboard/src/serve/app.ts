import { NotFound, httpStatus, wrap } from '@tracefault/core';
import { Hono } from 'hono';
import { guardOrigin, strictHeaders } from '../access/guards.ts';
import { createApi, type ApiParts } from '../api/api.ts';
import { problemResponse } from '../api/problem.ts';
import type { Exports } from '../receiver/exports.ts';
import { createReceiver, type NodeEnv } from '../receiver/receiver.ts';
import { pageRoutes } from './pages.ts';

/** What the server is made of. */
export interface AppParts extends ApiParts {
  exports: Exports;
  /** The folder of the built pages. */
  pages: string;
  onProblem: (error: Error) => void;
}

/** OTLP, the API and the pages, for one port. */
export function createApp(parts: AppParts): Hono<NodeEnv> {
  const { health, access, exports, pages, onProblem } = parts;
  const receiver = createReceiver(exports);

  // Senders and probes come before the guards: they use any name and origin, and can read nothing.
  return new Hono<NodeEnv>()
    .all('/v1/*', (c) => receiver.fetch(c.req.raw, c.env))
    .use(strictHeaders)
    .get('/healthz', async (c) => {
      const { status, problems } = await health.check();
      // The reasons name files and servers, and are for those who may read the API.
      const body = status === 'ok' ? { status } : { status, problems: Object.keys(problems) };
      return c.json(body, status === 'failing' ? 503 : 200, { 'Cache-Control': 'no-store' });
    })
    .use(guardOrigin(access))
    .route('/api', createApi(parts))
    .route('/', pageRoutes(pages))
    .notFound(({ req }) => {
      const hint = req.method === 'POST' ? '; OTLP goes to /v1/traces and /v1/logs' : '';
      return problemResponse(new NotFound(`there is no ${req.method} ${req.path}${hint}`));
    })
    .onError((error, { req }) => {
      if (httpStatus(error) >= 500) onProblem(wrap(error, `cannot answer ${req.method} ${req.path}`));
      return problemResponse(error);
    });
}
