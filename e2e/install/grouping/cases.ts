// The cases are model-labelled. They come from running these programs, in the situations that users of Sentry report.
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { transformSync } from 'esbuild';
import { traces } from '../../../packages/dashboard/test/requests.ts';
import { run } from '../../support/processes.ts';
import { ONE_BUG } from './one-bug.ts';
import { OTHER_LANGUAGES } from './other-languages.ts';
import { TWO_BUGS } from './two-bugs.ts';

/** A program in JavaScript, in one or more builds. */
export interface Case {
  name: string;
  builds: Record<string, string>[];
  minify?: boolean;
}

const PROGRAMS = [...ONE_BUG.map((each) => ({ ...each, bugs: 1 })), ...TWO_BUGS.map((each) => ({ ...each, bugs: 2 }))];

/** Each case is a service of its name. */
export const CASES = [...PROGRAMS, ...OTHER_LANGUAGES];

// In a package, so that it is no frame of the app.
const START = `import * as sdk from '@tracefault/node';
sdk.init({ service: process.env.CASE, endpoint: process.env.ENDPOINT });
globalThis.sdk = sdk;
globalThis.attempt = async (work) => { try { await work(); } catch (error) { sdk.capture(error); } };`;

function write(folder, files) {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), text);
  }
}

function minified(files) {
  const { code } = transformSync(files['main.mjs'], { minify: true, format: 'esm' });
  return { [`main-${createHash('sha1').update(code).digest('hex').slice(0, 8)}.mjs`]: code };
}

/** Runs every program with the SDK that is installed in `app`, and gives the requests that it has sent. */
export async function record(app) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const headers = Object.fromEntries(
      Object.entries(request.headers).filter(([name]) => /^content-(type|encoding)/.test(name)),
    );
    requests.push({ path: request.url, body: await buffer(request), headers });
    response.end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  write(app, { 'node_modules/start/index.mjs': START });

  const waiting = [...PROGRAMS];
  async function work() {
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      for (const build of next.builds) {
        const cwd = mkdtempSync(join(app, 'build-'));
        const files = next.minify ? minified(build) : build;
        write(cwd, { ...files, 'package.json': '{}' });
        const env = { CASE: next.name, ENDPOINT: `http://127.0.0.1:${server.address().port}` };
        const main = Object.keys(files).find((file) => file.startsWith('main'));
        await run(process.execPath, ['--import', '../node_modules/start/index.mjs', main], { cwd, env });
      }
    }
  }
  await Promise.all([work(), work()]).finally(() => server.close());
  return [...requests, ...OTHER_LANGUAGES.map(toRequest)];
}

function toRequest({ name, language, spans }) {
  const id = (bytes) => randomBytes(bytes).toString('hex');
  const sent = spans.map((span) => ({
    ...span,
    traceId: id(16),
    spanId: id(8),
    endTimeUnixNano: `${Date.now()}000000`,
  }));
  return { path: '/v1/traces', body: traces(sent, { 'service.name': name, 'telemetry.sdk.language': language }) };
}
