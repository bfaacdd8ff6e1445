import { Hono } from 'hono';
import { guardOrigin, strictHeaders } from '../access/guards.ts';
import { basePath } from '../access/origins.ts';
import { createApi, type ApiParts } from '../api/api.ts';
import { answerFailures } from '../api/problem.ts';
import type { Upload } from '../api/uploads.ts';
import { mcpRoutes } from '../mcp/routes.ts';
import type { Exports } from '../receiver/exports.ts';
import { createReceiver, type NodeEnv } from '../receiver/receiver.ts';
import { pageRoutes } from './pages.ts';
import type { Threads } from './threads.ts';

/** What the server is made of. */
export interface AppParts extends Omit<ApiParts, 'readers' | 'upload'> {
  threads: Threads;
  exports: Exports;
  /** The folder of the built pages. */
  pages: string;
  onProblem: (error: Error) => void;
}

/** OTLP, the API, MCP and the pages, for one port. */
export function createApp(parts: AppParts): Hono<NodeEnv> {
  const { health, access, exports, pages, onProblem } = parts;
  const { api, maps, ingest } = parts.threads;
  const upload: Upload = {
    add: (...map) => maps.run((thread) => thread.add(...map)),
    remap: (keys) => ingest.run((thread) => thread.remap(keys)),
  };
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
  return answerFailures(app, onProblem)
    .all('/v1/*', (c) => receiver.fetch(c.req.raw, c.env))
    .use(strictHeaders)
    .get('/healthz', async (c) => {
      const { status, problems } = await health.check();
      // The reasons name files and servers, and are for those who may read the API.
      const body = status === 'ok' ? { status } : { status, problems: Object.keys(problems) };
      return c.json(body, status === 'failing' ? 503 : 200, { 'Cache-Control': 'no-store' });
    })
    .use(guardOrigin(access))
    .route('/api', createApi({ ...parts, readers: api, upload }))
    .route('/mcp', mcpRoutes({ ...parts, runTool: (...call) => api.run((thread) => thread.runTool(...call)) }))
    .route('/', pageRoutes(pages, base));
}
