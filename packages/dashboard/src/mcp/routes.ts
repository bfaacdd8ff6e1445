import type { McpHttpHandler } from '@modelcontextprotocol/server';
import { Hono } from 'hono';
import type { Gate } from '../access/gate.ts';
import { readSmallBody } from '../receiver/body.ts';
import type { NodeEnv } from '../receiver/receiver.ts';
import type { ToolParts } from './server.ts';

/** The Model Context Protocol, without sessions. Its SDK is large, and is loaded with the first request. */
export function mcpRoutes(parts: ToolParts & { gate: Gate }): Hono<NodeEnv> {
  let handler: Promise<McpHttpHandler> | undefined;

  return new Hono<NodeEnv>().all('/', parts.gate.guard, async ({ req, env }) => {
    handler ??= import('./server.ts').then(({ createHandler }) => createHandler(parts));
    const body = req.method === 'POST' ? await readSmallBody(env.incoming) : undefined;
    const request = new Request(req.url, { method: req.method, headers: req.raw.headers, body });
    return (await handler).fetch(request);
  });
}
