import { Invalid } from '@tracefault/core';
import { MAX_MAP_BYTES } from '@tracefault/sourcemaps/internal';
import { Hono } from 'hono';
import type { Remapper } from '../ingest/remapper.ts';
import type { UploadedMaps } from '../maps/uploaded-maps.ts';
import { readBody } from '../receiver/body.ts';
import { MemoryBudget } from '../receiver/budget.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import { readQuery } from './input.ts';
import { UPLOAD_QUERY } from './schemas.ts';

const CONCURRENT_BYTES = 16 * 2 ** 20;

/** `POST /api/sourcemaps?release=&path=`, whose body is one source map. */
export function uploadRoutes(maps: UploadedMaps, remapper: Remapper): Hono<NodeEnv> {
  const memory = new MemoryBudget(CONCURRENT_BYTES);

  return new Hono<NodeEnv>().post('/sourcemaps', async (c) => {
    const { release, path } = readQuery(c, UPLOAD_QUERY);
    if (release && !path) throw new Invalid('"release" needs "path", the script\'s path in the build\'s output');
    const keys = await memory.run(async (reserve) => {
      const text = (await readBody(c.env.incoming, reserve, MAX_MAP_BYTES)).toString();
      return maps.add(text, release && path ? { release, path } : undefined);
    });
    await remapper.remap(keys);
    return c.json({ keys }, 201);
  });
}
