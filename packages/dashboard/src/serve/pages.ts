import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { NotFound } from '@tracefault/core';
import { Hono, type Context } from 'hono';
import { getMimeType } from 'hono/utils/mime';
import type { NodeEnv } from '../receiver/receiver.ts';

/** The built pages. They hold no data, and include the form that asks for the token. */
export function pageRoutes(directory: string, base: string): Hono<NodeEnv> {
  async function send(c: Context, name: string, caching: string, status: 200 | 404 = 200): Promise<Response> {
    const content = await readFile(join(directory, name)).catch(() => {
      throw new NotFound(`the pages have no ${name}; reload, or in a checkout run "npm run build"`);
    });
    // Every view has the one page, at any depth. Its script learns the public path from its own address.
    const body = name === 'index.html' ? content.toString().replaceAll('"./assets/', `"${base}/assets/`) : content;
    const type = getMimeType(name) ?? 'application/octet-stream';
    return c.body(body, status, { 'Content-Type': type, 'Cache-Control': caching });
  }

  return new Hono<NodeEnv>()
    .on('GET', ['/', '/setup', '/issues/*', '/traces/*'], (c) => send(c, 'index.html', 'no-cache'))
    .get('/assets/:name', (c, next) => {
      const name = c.req.param('name');
      return /^[\w-][\w.-]*$/.test(name) ? send(c, `assets/${name}`, 'max-age=31536000, immutable') : next();
    })
    .get('*', (c, next) => {
      // A person gets a page that says so, and a program gets problem details.
      const isPerson = c.req.header('Accept')?.includes('text/html');
      return isPerson ? send(c, 'index.html', 'no-cache', 404) : next();
    });
}
