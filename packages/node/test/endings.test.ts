import { type TestContext, describe, expect, test, vi } from 'vitest';
import { type Behaviour, startCollector } from '../../../e2e/support/collector.ts';
import { scratchApp } from './app.ts';

// The same program runs with and without the SDK. Its body runs in a timer, so no frame of the SDK is on its stacks.
const PRELUDE = `import { writeSync } from 'node:fs';
const real = process.env.SDK ? await import('@tracefault/node') : undefined;
export const init = (options) => real?.init(options);
export const capture = (error) => real?.capture(error);
export const say = (text) => writeSync(1, text + '\\n');
export const traced = (body) => real
  ? real.withSpan('job', (span) => { say('trace ' + span.spanContext().traceId); setTimeout(body); })
  : setTimeout(body);
export const stay = () => setTimeout(() => {}, 50_000);
export const awaitSignal = () => { stay(); setTimeout(say, 10, 'ready'); };`;

const program = (body: string, before = 'init();') => `import cluster from 'node:cluster';
import { Worker } from 'node:worker_threads';
import { init, capture, say, traced, stay, awaitSignal } from './prelude.js';
${before}
traced(() => {
${body}
});`;

interface Ending {
  body: string;
  before?: string;
  worker?: string;
  flags?: string[];
  /** Flags for the run with the SDK only. */
  preload?: string[];
  signal?: NodeJS.Signals;
  /** The exit code or the signal. */
  ends: number | string;
  severity?: number;
  message?: RegExp;
}

const FATAL = 21;
const THROW = `throw new Error('boom');`;
const REJECT = `Promise.reject(new Error('boom'));`;
const CAPTURE = `capture(new Error('boom'));`;
const WORKER = `new Worker('./worker.js')`;
const on = (event: string, handler: string) => `process.on('${event}', (error) => { say('handler'); ${handler} });`;
const mode = (name: string) => [`--unhandled-rejections=${name}`];
const signalled = (signal: NodeJS.Signals, handler: string, ends: number | string): Ending => ({
  body: `${CAPTURE} ${handler} awaitSignal();`,
  signal,
  ends,
});

const ENDINGS: Record<string, Ending> = {
  'a throw': { body: THROW, ends: 1, severity: FATAL },
  'a thrown string': { body: `throw 'boom';`, ends: 1, severity: FATAL },
  'a throw under /register': {
    before: '',
    preload: ['--import', '@tracefault/node/register'],
    body: THROW,
    ends: 1,
    severity: FATAL,
  },
  'a throw that a handler captures': { body: on('uncaughtException', 'capture(error)') + THROW, ends: 0 },
  'a throw whose handler exits': { body: on('uncaughtException', 'process.exit(3)') + THROW, ends: 3 },
  'a throw whose handler rethrows': { body: on('uncaughtException', 'throw error') + THROW, ends: 7 },
  'a rejection': { body: REJECT, ends: 1, severity: FATAL },
  'a rejected string': { body: `Promise.reject('boom');`, ends: 1, severity: FATAL, message: /^boom$/ },
  'a rejected string that a crash handler captures': {
    body: `${on('uncaughtException', 'capture(error)')} Promise.reject('boom');`,
    ends: 0,
    message: /^boom$/,
  },
  'a rejected object': { body: `Promise.reject({ message: 'boom' });`, ends: 1, severity: FATAL },
  'a rejected object that a crash handler captures': {
    body: `${on('uncaughtException', 'capture(error)')} Promise.reject({ message: 'boom' });`,
    ends: 0,
  },
  "a throw in one of the process's listeners": {
    body: `${on('custom', THROW)} process.emit('custom');`,
    ends: 1,
    severity: FATAL,
  },
  'a rejection that a handler captures': { body: on('unhandledRejection', 'capture(error)') + REJECT, ends: 0 },
  'a rejection whose handler exits': { body: on('unhandledRejection', 'process.exit(3)') + REJECT, ends: 3 },
  'a rejection whose handler rethrows': {
    body: on('unhandledRejection', 'throw error') + REJECT,
    ends: 1,
    severity: FATAL,
  },
  'a rejection after the handler has gone': {
    before: `init(); ${on('unhandledRejection', '')}`,
    body: `process.removeAllListeners('unhandledRejection'); ${REJECT}`,
    ends: 1,
    severity: FATAL,
  },
  'a rejection in strict mode': { body: REJECT, flags: mode('strict'), ends: 1, severity: FATAL },
  'a rejection in strict mode, with handlers': {
    body: on('uncaughtException', '') + on('unhandledRejection', '') + REJECT,
    flags: mode('strict'),
    ends: 0,
  },
  'a rejection in warn mode': { body: REJECT, flags: mode('warn'), ends: 0 },
  'a rejection in none mode': { body: REJECT, flags: mode('none'), ends: 0 },
  'a rejection in warn-with-error-code mode': { body: REJECT, flags: mode('warn-with-error-code'), ends: 1 },
  "a worker's crash, with init in the parent": {
    body: WORKER,
    worker: THROW,
    ends: 1,
    severity: FATAL,
  },
  "a worker's crash that the parent handles": {
    body: `${WORKER}.on('error', (error) => { say('handler'); capture(error); });`,
    worker: THROW,
    ends: 0,
  },
  "a worker's crash, with init in the worker": {
    before: '',
    body: WORKER,
    worker: program(THROW),
    ends: 1,
    severity: FATAL,
  },
  "a worker's crash, with init in both": { body: WORKER, worker: program(THROW), ends: 1, severity: FATAL },
  "a worker's handler that rethrows, with init in both": {
    body: WORKER,
    worker: program(on('uncaughtException', 'throw error') + THROW),
    ends: 1,
  },
  "a cluster worker's crash": {
    before: 'if (cluster.isWorker) init();',
    body: `if (cluster.isWorker) ${THROW} cluster.fork().on('exit', (code) => (process.exitCode = 10 + code));`,
    ends: 11,
    severity: FATAL,
  },
  'a natural exit': { body: `${CAPTURE} ${on('beforeExit', '')} process.exitCode = 4;`, ends: 4 },
  'process.exit': { body: `${CAPTURE} stay(); process.exit(5);`, ends: 5 },
  'process.exit just after another init': { body: `${CAPTURE} init({ service: 'other' }); process.exit(5);`, ends: 5 },
  'a capture in an exit listener': { body: `${on('exit', CAPTURE)} process.exit(5);`, ends: 5 },
  SIGTERM: signalled('SIGTERM', '', 'SIGTERM'),
  SIGINT: signalled('SIGINT', '', 'SIGINT'),
  'SIGTERM whose handler exits': signalled('SIGTERM', on('SIGTERM', 'process.exit(143)'), 143),
  'SIGINT whose handler lets the program finish': {
    body: `${CAPTURE} const timer = stay(); ${on('SIGINT', 'clearTimeout(timer)')} say('ready');`,
    signal: 'SIGINT',
    ends: 0,
  },
  'SIGTERM whose handler raises it again, if nobody else listens': signalled(
    'SIGTERM',
    `process.once('SIGTERM', () => process.listenerCount('SIGTERM') ? process.exit(9) : process.kill(process.pid));`,
    'SIGTERM',
  ),
  'a SIGINT that the program raises itself': {
    body: `${CAPTURE} process.kill(process.pid, 'SIGINT'); say('survived');`,
    ends: 'SIGINT',
  },
};

async function setUp({ onTestFinished }: TestContext, files: Record<string, string>, behaviour?: Behaviour) {
  const collector = await startCollector(behaviour, onTestFinished);
  const app = scratchApp({ 'prelude.js': PRELUDE, ...files }, onTestFinished);
  async function run(sdk: boolean, { flags, signal }: Partial<Ending> = {}) {
    const env = { SDK: sdk ? '1' : '', OTEL_EXPORTER_OTLP_ENDPOINT: collector.url };
    const { child, output, ended } = app.launch('main.js', { env, flags });
    if (signal) {
      await vi.waitFor(() => expect(output.stdout).toContain('ready'), { timeout: 40_000, interval: 5 });
      child.kill(signal);
    }
    const end = await ended;
    const outcome = {
      ends: end.status ?? end.signal,
      stdout: end.stdout.replace(/^trace .*\n/gm, ''),
      stderr: end.stderr
        .replace(/\(node:\d+\)/g, '(node)')
        // Node 20 adds this frame of its own to any program that uses an `AsyncLocalStorage`.
        .replace(/.*\.callbackTrampoline \(node:.*\n/g, '')
        // With or without the SDK, Node handles a worker's error or its exit first, whichever it notices first.
        .replace(/.*(\[kOnExit]|\.onexit) \(node:internal\/worker.*\n/g, ''),
    };
    return { outcome, traceId: [...end.stdout.matchAll(/^trace (.*)/gm)].at(-1)?.[1] };
  }
  return { collector, run };
}

describe.concurrent('the error arrives once, and the process ends as it would have', () => {
  test.for(Object.entries(ENDINGS))('%s', async ([, ending], context) => {
    // A loaded machine must not be taken for a collector that hangs.
    const patient = (text: string) => text.replace('init();', 'init({ deadlineMs: 30_000 });');
    const files = {
      'main.js': patient(program(ending.body, ending.before)),
      'worker.js': patient(ending.worker ?? ''),
    };
    const { collector, run } = await setUp(context, files);
    const [bare, watched] = await Promise.all([
      run(false, ending),
      run(true, { ...ending, flags: ending.preload ?? ending.flags }),
    ]);

    expect(bare.outcome.ends).toBe(ending.ends);
    expect(watched.outcome).toEqual(bare.outcome);
    expect(collector.messages()).toEqual([expect.stringMatching(ending.message ?? /boom$/)]);
    expect(watched.traceId).toMatch(/^[\da-f]{32}$/);
    expect(collector.logs[0]).toMatchObject({ traceId: watched.traceId, severityNumber: ending.severity ?? 17 });
  });
});

describe.concurrent('the wait at the end', () => {
  const DEADLINE_MS = 2000;
  // The time that passes in `Atomics.wait` is counted as it was asked for, so it does not depend on the machine's load.
  // The encoders are loaded beforehand, or a slow machine would spend the whole deadline on that.
  const COUNT_WAITS = `let waited = 0;
    const { wait } = Atomics;
    Atomics.wait = (...args) => { const result = wait(...args); if (result === 'timed-out') waited += args[3]; return result; };`;
  const REPORT = `process.on('exit', () => say(waited));`;

  test.for([
    ['a natural exit', CAPTURE, 0],
    ['a crash', THROW, 1],
    [
      'a crash, its handler and exit listener together',
      `process.on('uncaughtException', () => { ${CAPTURE} process.exit(3); }); process.on('exit', () => { ${CAPTURE} }); ${REPORT} ${THROW}`,
      3,
    ],
  ] as const)('a collector that hangs delays %s by one deadline at most', async ([, body, ends], context) => {
    const main = program(body, `${COUNT_WAITS} init({ deadlineMs: ${DEADLINE_MS} }); ${REPORT}`);
    const { run } = await setUp(context, { 'main.js': main }, () => true);
    const { outcome } = await run(true);
    const waited = Number(outcome.stdout.trim().split('\n').at(-1));
    expect(outcome.ends).toBe(ends);
    expect(waited).toBeGreaterThan(0);
    expect(waited).toBeLessThanOrEqual(DEADLINE_MS);
  });

  test('SIGTERM ends the process although the collector hangs', async (context) => {
    const { run } = await setUp(context, { 'main.js': program(`${CAPTURE} awaitSignal();`) }, () => true);
    expect((await run(true, { signal: 'SIGTERM' })).outcome).toMatchObject({ ends: 'SIGTERM', stderr: '' });
  });

  test('with nothing pending, many inits leave no wait, timer, listener or warning', async (context) => {
    const main = `import { init, say } from './prelude.js';
      ${COUNT_WAITS}
      const listeners = () => process.eventNames().flatMap((name) => process.listeners(name)).length;
      init();
      const first = listeners();
      for (let count = 0; count < 20; count++) init();
      say(listeners() - first);
      setTimeout(() => setImmediate(() => say(process.getActiveResourcesInfo().includes('Timeout'))), 20);
      ${REPORT}`;
    const { collector, run } = await setUp(context, { 'main.js': main });
    expect((await run(true)).outcome).toEqual({ ends: 0, stdout: '0\nfalse\n0\n', stderr: '' });
    expect(collector.requests).toEqual([]);
  });
});
