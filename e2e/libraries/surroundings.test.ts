import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { proxiedApp } from '../../packages/node/test/proxied-app.ts';
import { reportingApp } from '../../packages/node/test/reporting-app.ts';
import { installOnDemand, nodeBinary } from '../support/on-demand.ts';
import { ROOT, run } from '../support/processes.ts';

let modules: string;
beforeAll(async () => {
  const folder = await installOnDemand({
    'global-agent': '3.0.0',
    'global-agent4': 'npm:global-agent@4.1.10',
    hpagent: '1.2.0',
    'https-proxy-agent': '7.0.6',
    jest: '30.5.2',
    'proxy-agent': '6.5.0',
    sinon: '22.1.0',
    undici: '7.30.5',
  });
  modules = join(folder, 'node_modules');
  await Promise.all([nodeBinary(22), nodeBinary(24)]);
});

interface SetUp {
  /** Runs after `init`, with the proxy's URL in `PROXY`. */
  code?: string;
  /** The variables that hold the proxy's URL. */
  variables?: string[];
  env?: Record<string, string>;
  flags?: string[];
  node?: 22 | 24;
  options?: object;
  isDirect?: boolean;
}

const variables = ['HTTP_PROXY', 'HTTPS_PROXY'];
const byFlag: SetUp = { node: 24, flags: ['--use-env-proxy'], variables };
const byVariable: SetUp = { node: 24, env: { NODE_USE_ENV_PROXY: '1' }, variables: ['http_proxy', 'https_proxy'] };
const dispatcher = (create: string) => `import undici from 'undici'; undici.setGlobalDispatcher(new undici.${create})`;
const byUndici: SetUp = { code: dispatcher('EnvHttpProxyAgent()'), variables: ['http_proxy'] };
const byGlobalAgent = (name: string): SetUp => ({
  code: `(await import('${name}')).bootstrap()`,
  variables: ['GLOBAL_AGENT_HTTP_PROXY'],
});
const agent = (name: string, create: string) =>
  `http.globalAgent = https.globalAgent = new (await import('${name}')).${create}`;

const SET_UPS = Object.entries<SetUp>({
  '--use-env-proxy': byFlag,
  '--use-env-proxy and no_proxy': { ...byFlag, env: { no_proxy: 'example.com, 127.0.0.1' }, isDirect: true },
  'NODE_USE_ENV_PROXY on Node 22': { ...byVariable, node: 22 },
  'NODE_USE_ENV_PROXY and proxy: false': { ...byVariable, options: { proxy: false }, isDirect: true },
  'variables that Node 24 is not told to use': { node: 24, variables, isDirect: true },
  setGlobalProxyFromEnv: { node: 24, code: `http.setGlobalProxyFromEnv({ http_proxy: PROXY, https_proxy: PROXY })` },
  'global-agent 3': byGlobalAgent('global-agent'),
  'global-agent 4': byGlobalAgent('global-agent4'),
  'global-agent and its NO_PROXY': {
    ...byGlobalAgent('global-agent'),
    env: { GLOBAL_AGENT_NO_PROXY: '127.*' },
    isDirect: true,
  },
  "undici's EnvHttpProxyAgent": byUndici,
  "undici's EnvHttpProxyAgent and NO_PROXY": { ...byUndici, env: { NO_PROXY: '*' }, isDirect: true },
  "undici's ProxyAgent": { code: dispatcher('ProxyAgent(PROXY)') },
  'https-proxy-agent': { code: agent('https-proxy-agent', 'HttpsProxyAgent(PROXY)') },
  hpagent: { code: agent('hpagent', 'HttpsProxyAgent({ proxy: PROXY })') },
  'proxy-agent': { code: agent('proxy-agent', 'ProxyAgent()'), variables },
});

const MACHINES_OWN = Object.keys(process.env).filter((name) => /_proxy$/i.test(name));

describe.for(['http', 'https'] as const)("a crash takes the app's way to an %s endpoint", (scheme) => {
  test.for(SET_UPS)('with %s', async ([, setUp], context) => {
    const app = await proxiedApp(context);
    symlinkSync(modules, join(app.dir, 'node_modules'));
    const body = `import http from 'node:http'; import https from 'node:https';
      const PROXY = '${app.proxy}';
      ${setUp.code ?? ''};
      throw new Error('crash');`;
    const env = {
      ...Object.fromEntries(MACHINES_OWN.map((name) => [name, undefined])),
      ...Object.fromEntries((setUp.variables ?? []).map((name) => [name, app.proxy])),
      ...setUp.env,
      OTEL_EXPORTER_OTLP_CERTIFICATE: 'cert.pem',
    };
    const main = app.program(body, { endpoint: app.endpoints[scheme], ...setUp.options });
    await app.launch(main, { env, flags: setUp.flags, node: setUp.node && (await nodeBinary(setUp.node)) }).ended;
    expect([app.forwarded, app.collector.messages()]).toEqual([
      setUp.isDirect ? [] : [app.expected[scheme]],
      ['crash'],
    ]);
  });
});

/** Each runner's file, what it begins with, and the arguments that run it. */
const RUNNERS = Object.entries({
  Sinon: {
    file: 'sinon.cjs',
    head: `const test = (_, body) => body(); let clock;
      const fake = () => (clock = require('sinon').useFakeTimers());
      const waiting = () => (clock.runMicrotasks(), clock.countTimers());`,
    args: [],
  },
  Jest: {
    file: 'jest.test.cjs',
    head: `const fake = () => jest.useFakeTimers({ now: 0 }); const waiting = () => (jest.runAllTicks(), jest.getTimerCount());`,
    args: [
      'node_modules/jest/bin/jest.js',
      '--runInBand',
      '--watchman=false',
      '--no-cache',
      '--config={"transform":{}}',
    ],
  },
  Vitest: {
    file: 'vitest.test.js',
    head: `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);
      const fake = () => vi.useFakeTimers({ now: 0 }); const waiting = () => vi.getTimerCount();`,
    args: [
      join(ROOT, 'node_modules/vitest/vitest.mjs'),
      'run',
      '--globals',
      '--config=empty.js',
      '--configLoader=native',
      '--no-cache',
    ],
  },
});

describe.for(['import', 'init', 'capture'])('fake timers from before the %s', (step) => {
  test.for(RUNNERS)("%s's neither hold up a retry nor see our timers", async ([, { file, head, args }], context) => {
    let requests = 0;
    const app = await reportingApp(context, (_, response) => requests++ === 0 && response.writeHead(503).end());
    symlinkSync(modules, join(app.dir, 'node_modules'));
    const before = (name: string) => (name === step ? 'fake();' : '');
    app.write({
      'empty.js': 'export default {};',
      [file]: `${head}
        test('reports', async () => {
          ${before('import')} const { capture, init } = require('@tracefault/node');
          ${before('init')} const sdk = init({ endpoint: '${app.collector.url}' });
          ${before('capture')} capture(new Error('faked'));
          const results = [waiting(), await sdk.flush(30_000), await sdk.shutdown()];
          require('node:fs').writeFileSync('results', results.join());
        }, 60_000);`,
    });
    await run(process.execPath, [...args, file], { cwd: app.dir, env: { TMPDIR: app.spool } });
    expect([readFileSync(join(app.dir, 'results'), 'utf8'), app.collector.messages()]).toEqual([
      '0,true,true',
      ['faked'],
    ]);
  });
});

test.for([22, 24] as const)(
  'on Node %i, a rejected object has its fields and ends as without us',
  async (major, context) => {
    const { launch, program, write, collector } = await reportingApp(context);
    const node = await nodeBinary(major);
    const body = `Promise.reject({ plan: 'free' });`;
    write({ 'bare.js': body });
    const [bare, watched] = await Promise.all(['bare.js', program(body)].map((file) => launch(file, { node }).ended));
    expect(watched).toEqual(bare);
    expect(collector.logs.map(({ report }) => report.layers[0].context)).toEqual([{ plan: 'free' }]);
  },
);
