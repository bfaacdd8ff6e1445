import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { ROOT, run } from './processes.ts';

/** A production build in a scratch folder. */
export interface Build {
  dir: string;
  remove(): void;
}

/** Runs `vite build` in an app's folder: in a process of its own, since Vitest's NODE_ENV would make it no production build. */
export async function buildSite(app: string, env: NodeJS.ProcessEnv = {}): Promise<Build> {
  mkdirSync(join(ROOT, '.tmp'), { recursive: true });
  const dir = mkdtempSync(join(ROOT, '.tmp', 'site-'));
  // Test files build the same app side by side, each into a folder of its own, which Vite's lock would refuse.
  const flags = ['--bypass-lock', '--outDir', dir, '--emptyOutDir', '--configLoader', 'native', '--logLevel', 'error'];
  const remove = () => rmSync(dir, { recursive: true, force: true });
  try {
    await run(process.execPath, [join(ROOT, 'node_modules/vite/bin/vite.js'), 'build', ...flags], { cwd: app, env });
  } catch (error) {
    remove();
    throw error;
  }
  return { dir, remove };
}

/** Serves a build on loopback. `/api/STATUS` answers with that status and the request's body, and `/api/drop` hangs up. */
export async function serveSite(dir: string) {
  const requests: { method: string; url: string; headers: IncomingHttpHeaders; body?: string }[] = [];
  const app = express().disable('etag');
  app.all('/api/:status', express.text({ type: () => true }), (request, response) => {
    const { method, url, headers, body, params } = request;
    requests.push({ method, url, headers, body });
    response.set({ 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' });
    if (method === 'OPTIONS') response.sendStatus(204);
    else if (params.status === 'drop') request.socket.destroy();
    else if (params.status !== 'hang') response.status(Number(params.status)).send(body ?? 'answer');
  });
  app.get('/favicon.ico', (_, response) => void response.sendStatus(204));
  // Routes that a test adds come before the build's files.
  const routes = express.Router();
  app.use(routes, express.static(dir));

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    routes,
    dir,
    requests,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}

export type Site = Awaited<ReturnType<typeof serveSite>>;
