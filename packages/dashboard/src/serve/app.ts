import { NotFound, httpStatus, wrap } from '@tracefault/core';
import { Hono } from 'hono';
import { guardOrigin, strictHeaders } from '../access/guards.ts';
import { basePath } from '../access/origins.ts';
import { createApi, type ApiParts } from '../api/api.ts';
import { problemResponse } from '../api/problem.ts';
import { mcpRoutes } from '../mcp/routes.ts';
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

/** OTLP, the API, MCP and the pages, for one port. */
export function createApp(parts: AppParts): Hono<NodeEnv> {
  const { health, access, exports, pages, onProblem } = parts;
  const receiver = createReceiver(exports);

  const base = basePath(access.publicUrl);
  const app = new Hono<NodeEnv>();

  // A proxy may take the public path off, or leave it on. Bodies are read from the connection, and so need no copy.
  if (base) {
    app.all(`${base}/*`, ({ req, env }) => {
      const url = new URL(req.url);
      url.pathname = url.pathname.slice(base.length);
      const request = new Request(url, { method: req.method, headers: req.raw.headers });
      return app.fetch(request, env);
    });
  }

  // Senders and probes come before the guards: they use any name and origin, and can read nothing.
  return app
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
    .route('/mcp', mcpRoutes(parts))
    .route('/', pageRoutes(pages, base))
    .notFound(({ req }) => {
      const hint = req.method === 'POST' ? '; OTLP goes to /v1/traces and /v1/logs' : '';
      return problemResponse(new NotFound(`there is no ${req.method} ${req.path}${hint}`));
    })
    .onError((error, { req }) => {
      if (httpStatus(error) >= 500) onProblem(wrap(error, `cannot answer ${req.method} ${req.path}`));
      return problemResponse(error);
    });
}
