import { Invalid } from '@tracefault/core';
import { MAX_MAP_BYTES } from '@tracefault/sourcemaps/internal';
import { Hono } from 'hono';
import type { UploadedMaps } from '../maps/uploaded-maps.ts';
import { readBody } from '../receiver/body.ts';
import { MemoryBudget } from '../receiver/budget.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { MapKey } from '../store/records.ts';
import { readQuery } from './input.ts';
import { UPLOAD_QUERY } from './schemas.ts';

const CONCURRENT_BYTES = 16 * 2 ** 20;

/** Stores a map, and maps the events that have waited for it. */
export interface Upload {
  add: UploadedMaps['add'];
  remap(keys: readonly MapKey[]): Promise<void>;
}

/** `POST /api/sourcemaps?release=&path=`, whose body is one source map. */
export function uploadRoutes(upload: Upload): Hono<NodeEnv> {
  const memory = new MemoryBudget(CONCURRENT_BYTES);

  return new Hono<NodeEnv>().post('/sourcemaps', async (c) => {
    const { release, path } = readQuery(c, UPLOAD_QUERY);
    if (release && !path) throw new Invalid('"release" needs "path", the script\'s path in the build\'s output');
    const keys = await memory.run(async (room) =>
      upload.add(await readBody(c.env.incoming, room, MAX_MAP_BYTES), release && path ? { release, path } : undefined),
    );
    await upload.remap(keys);
    return c.json({ keys }, 201);
  });
}
