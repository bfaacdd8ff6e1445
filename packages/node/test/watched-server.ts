import { once } from 'node:events';
import { type Agent, type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { vi } from 'vitest';
import { ROOT } from '../../../e2e/support/processes.ts';
import type { Launch, scratchApp } from './app.ts';

/** The one line, for an app in any folder. */
export const REGISTER = ['--require', join(ROOT, 'packages/node/dist/register.cjs')];

export const GRACEFUL = ['--require', join(ROOT, 'packages/node/test/fixtures/graceful.cjs')];

const INDEX = pathToFileURL(join(ROOT, 'packages/node/dist/index.mjs')).href;

/** What the one line does, with time to deliver at the end on a machine that is busy with other tests. */
export const PATIENT_REGISTER = [
  '--import',
  `data:text/javascript,import { init } from '${INDEX}'; init({ deadlineMs: 20000 });`,
];

/** The trace of the caller's request with this number, and the caller's span in it. */
export const traceOf = (index: number) => String(index + 1).padStart(32, 'a');
export const CALLER_SPAN = 'b'.repeat(16);

export interface Asked {
  /** Default: a new connection. */
  agent?: Agent;
  method?: string;
  body?: object | string;
  headers?: Record<string, string>;
  /** Whether the caller has sampled its trace. Without it, the request has no trace. */
  sampled?: boolean;
}

/** Sends one request, and resolves to all of its answer that does not depend on the time. */
export async function ask(
  port: number,
  path: string,
  index: number,
  { agent, method, body, headers, sampled }: Asked = {},
) {
  const all = {
    ...(sampled !== undefined && { traceparent: `00-${traceOf(index)}-${CALLER_SPAN}-0${Number(sampled)}` }),
    ...(body && { 'content-type': 'application/json' }),
    ...headers,
  };
  const sent = request({
    host: '127.0.0.1',
    port,
    path,
    method: method ?? (body ? 'POST' : 'GET'),
    headers: all,
    agent: agent ?? false,
  });
  sent.end(typeof body === 'object' ? JSON.stringify(body) : body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return { status: response.statusCode, headers: { ...response.headers, date: undefined }, body: await text(response) };
}

/** Starts a server that prints `port N`. Its `ask` numbers the requests, and `stop` resolves to how it ended. */
export async function startServer(app: ReturnType<typeof scratchApp>, file: string, launch: Launch) {
  const { child, output, ended } = app.launch(file, { ...launch, flags: [...GRACEFUL, ...(launch.flags ?? [])] });
  const port = await vi.waitFor(() => {
    const [, found] = /port (\d+)\n/.exec(output.stdout) ?? [];
    if (!found && child.exitCode === null) throw new Error(`${file} does not listen\n${output.stderr}`);
    return Number(found);
  }, 60_000);
  if (!port) throw new Error(`${file} has ended\n${(await ended).stderr}`);
  let asked = 0;
  const end = ended.then(({ stdout, ...rest }) => ({ ...rest, stdout: stdout.replace(/port \d+\n/, '') }));
  return {
    port,
    output,
    ended: end,
    ask: (path: string, options?: Asked) => ask(port, path, asked++, options),
    stop() {
      child.kill();
      return end;
    },
  };
}
