import { Hono, type Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import manifest from '../../package.json' with { type: 'json' };
import type { Gate } from '../access/gate.ts';
import type { Access } from '../access/origins.ts';
import { readSmallBody } from '../receiver/body.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { Store } from '../store/store.ts';
import { createTurns } from '../threads/in-turn.ts';
import type { Pool } from '../threads/pool.ts';
import type { HealthMonitor } from './health.ts';
import { parseJson } from './input.ts';
import { compareReleases } from './releases.ts';
import { SIGN_IN } from './schemas.ts';
import type { Overview } from './shapes.ts';
import { uploadRoutes, type Upload } from './uploads.ts';

/** The part of the API that needs the store, and so runs on other threads. */
export interface StoreApi extends Pick<Store, 'listChoices'> {
  answer(
    method: string,
    path: string,
    body?: string,
  ): Promise<{ status: number; headers: Record<string, string>; body: Uint8Array<ArrayBuffer> }>;
}

/** What the API works with. */
export interface ApiParts {
  readers: Pick<Pool<StoreApi>, 'run'>;
  upload: Upload;
  access: Access;
  gate: Gate;
  health: HealthMonitor;
  traceUrl?: string;
  sourceUrl?: string;
}

/** Everything under `/api`. Only signing in and out come before the token is asked for. */
export function createApi({ readers, upload, access, gate, health, traceUrl, sourceUrl }: ApiParts): Hono<NodeEnv> {
  // A change reads before it writes, so changes take turns. Erasures are slow, and have a queue of their own.
  const [changing, erasing] = [createTurns(), createTurns()];

  async function forward(c: Context<NodeEnv>): Promise<Response> {
    const { method, url } = c.req;
    const isRead = method === 'GET' || method === 'HEAD';
    const sent = isRead ? undefined : (await readSmallBody(c.env.incoming)).toString();
    const ask = (): ReturnType<StoreApi['answer']> => readers.run((reader) => reader.answer(method, url, sent));
    const { status, headers, body } = await (isRead ? ask() : (method === 'DELETE' ? erasing : changing)(ask));
    return c.body(body, status as ContentfulStatusCode, headers);
  }

  return new Hono<NodeEnv>()
    .use((c, next) => {
      c.header('Cache-Control', 'no-store');
      return next();
    })
    .post('/session', async (c) => {
      await gate.signIn(c, parseJson((await readSmallBody(c.env.incoming)).toString(), SIGN_IN).token);
      return c.json({});
    })
    .delete('/session', async (c) => {
      await gate.signOut(c);
      return c.json({});
    })
    .use(gate.guard)
    .get('/overview', async (c) => {
      const choices = await readers.run((reader) => reader.listChoices());
      return c.json({
        ...choices,
        releases: choices.releases.sort(compareReleases),
        traceUrl: traceUrl ?? null,
        sourceUrl: sourceUrl ?? null,
        hasToken: access.token !== undefined,
        ingestKey: access.ingestKey ?? false,
        version: manifest.version,
      } satisfies Overview);
    })
    .get('/health', async (c) => c.json(await health.check()))
    .route('/', uploadRoutes(upload))
    .all('*', forward);
}
