import { Unauthorized } from '@tracefault/core';
import { Hono } from 'hono';
import manifest from '../../package.json' with { type: 'json' };
import { isSecret, startSession } from '../access/credentials.ts';
import { guardToken, type Access } from '../access/guards.ts';
import type { Remapper } from '../ingest/remapper.ts';
import type { UploadedMaps } from '../maps/uploaded-maps.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { Store } from '../store/store.ts';
import { eventRoutes } from './events.ts';
import type { HealthMonitor } from './health.ts';
import { readJson } from './input.ts';
import { issueRoutes } from './issues.ts';
import { SIGN_IN } from './schemas.ts';
import type { Overview } from './shapes.ts';
import { uploadRoutes } from './uploads.ts';

/** What the API works with. */
export interface ApiParts {
  store: Store;
  maps: UploadedMaps;
  remapper: Remapper;
  access: Access;
  health: HealthMonitor;
  traceUrl?: string;
}

/** Everything under `/api`. Only signing in comes before the token is asked for. */
export function createApi({ store, maps, remapper, access, health, traceUrl }: ApiParts): Hono<NodeEnv> {
  return new Hono<NodeEnv>()
    .use((c, next) => {
      c.header('Cache-Control', 'no-store');
      return next();
    })
    .post('/session', async (c) => {
      const { token } = await readJson(c, SIGN_IN);
      if (access.token !== undefined) {
        if (!isSecret(token, access.token)) throw new Unauthorized("that is not this server's TRACEFAULT_TOKEN");
        await startSession(c, access.token);
      }
      return c.json({});
    })
    .use(guardToken(access))
    .get('/overview', async (c) => {
      const settings = { traceUrl: traceUrl ?? null, ingestKey: access.ingestKey !== undefined };
      return c.json({ ...(await store.listChoices()), ...settings, version: manifest.version } satisfies Overview);
    })
    .get('/health', async (c) => c.json(await health.check()))
    .route('/', issueRoutes(store))
    .route('/', eventRoutes(store))
    .route('/', uploadRoutes(maps, remapper));
}
