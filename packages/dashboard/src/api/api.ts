import { Hono } from 'hono';
import manifest from '../../package.json' with { type: 'json' };
import type { Gate } from '../access/gate.ts';
import type { Access } from '../access/origins.ts';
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
  gate: Gate;
  health: HealthMonitor;
  traceUrl?: string;
  sourceUrl?: string;
}

/** Everything under `/api`. Only signing in comes before the token is asked for. */
export function createApi({
  store,
  maps,
  remapper,
  access,
  gate,
  health,
  traceUrl,
  sourceUrl,
}: ApiParts): Hono<NodeEnv> {
  return new Hono<NodeEnv>()
    .use((c, next) => {
      c.header('Cache-Control', 'no-store');
      return next();
    })
    .post('/session', async (c) => {
      await gate.signIn(c, (await readJson(c, SIGN_IN)).token);
      return c.json({});
    })
    .use(gate.guard)
    .get('/overview', async (c) => {
      const settings = {
        traceUrl: traceUrl ?? null,
        sourceUrl: sourceUrl ?? null,
        ingestKey: access.ingestKey !== undefined,
      };
      return c.json({ ...(await store.listChoices()), ...settings, version: manifest.version } satisfies Overview);
    })
    .get('/health', async (c) => c.json(await health.check()))
    .route('/', issueRoutes(store))
    .route('/', eventRoutes(store))
    .route('/', uploadRoutes(maps, remapper));
}
