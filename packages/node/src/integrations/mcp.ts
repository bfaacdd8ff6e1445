import { httpStatus } from '@tracefault/core';
import { read, readText } from '@tracefault/core/internal';
import type { Hooks, Integration, Patch } from '../integration/index.ts';
import { endWith } from './calls.ts';

const METHOD = 'tools/call';
const INTERNAL_ERROR = -32603;

interface ToolRequest {
  method: string;
  params?: { name?: unknown; _meta?: object };
}

type Handler = (request: ToolRequest, ...rest: unknown[]) => unknown;

/** An error of the protocol, such as one for wrong arguments, is the caller's unless it says otherwise. */
function statusOf(error: unknown): number {
  const code = read(error, 'code');
  const isOfProtocol = typeof code === 'number' && code >= -32768 && code <= -32000;
  if (isOfProtocol && code !== INTERNAL_ERROR && !/timed out|closed/i.test(readText(error, 'message') ?? ''))
    return 400;
  return httpStatus(error);
}

const watched = new WeakSet<Handler>();

function watchHandler(handler: Handler, hooks: Hooks): Handler {
  const watching: Handler = (request, ...rest) => {
    const { name: given, _meta: headers } = request.params ?? {};
    // The caller chooses the name, also one that no tool has.
    const name = typeof given === 'string' && /^[\w./-]{1,128}$/.test(given) ? given : 'unknown';
    const attributes = { 'mcp.method.name': METHOD, 'gen_ai.tool.name': name };
    return hooks.withOperation({ name: `${METHOD} ${name}`, kind: 'tool', attributes, headers, statusOf }, async () => {
      const operation = hooks.currentOperation();
      const result = await handler(request, ...rest);
      // A tool that catches its error says so in its result.
      if (read(result, 'isError') === true) operation?.failWithLogged();
      return result;
    });
  };
  watched.add(watching);
  return watching;
}

/** Makes each call of a tool an operation, however its handler was set. */
function patchServer({ Server }: { Server: { prototype: object } }, hooks: Hooks): void {
  hooks.before(
    Server.prototype,
    '_onrequest',
    ({ _requestHandlers: handlers }: { _requestHandlers: Map<string, Handler> }) => {
      const handler = handlers.get(METHOD);
      if (handler && !watched.has(handler)) handlers.set(METHOD, watchHandler(handler, hooks));
    },
  );
}

/** Sees what a tool throws before that becomes the text of a result. An output that breaks its schema is the server's fault too. */
function patchTools({ McpServer: { prototype } }: { McpServer: { prototype: object } }, hooks: Hooks): void {
  function watch(method: string, status?: number): void {
    hooks.around(prototype, method, (_self, _args, proceed) => {
      const operation = hooks.currentOperation();
      return endWith({ end: (error) => error !== undefined && operation?.fail(error, { status }) }, proceed);
    });
  }
  watch('executeToolHandler');
  watch('validateToolOutput', 500);
}

const patchBoth: Patch = (exports, hooks) => {
  patchServer(exports, hooks);
  patchTools(exports, hooks);
};

const patchesIn = (folder: string): Record<string, Patch> => ({
  [`${folder}/server/index.js`]: patchServer,
  [`${folder}/server/mcp.js`]: patchTools,
});

/** The tools of a server of the Model Context Protocol. */
export const mcp: Integration = {
  name: 'mcp',
  packages: [
    { name: '@modelcontextprotocol/sdk', files: patchesIn('dist/cjs'), modules: patchesIn('dist/esm') },
    {
      name: '@modelcontextprotocol/server',
      files: { 'dist/index.cjs': patchBoth },
      modules: { 'dist/index.mjs': patchBoth },
    },
  ],
};
