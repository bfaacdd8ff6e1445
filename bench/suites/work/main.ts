// A route that makes a query and a call to Redis, a job and a log line, beside Sentry with its tracing on.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { inRounds } from '../../harness/children.ts';
import { cpuPerRequest } from '../../harness/servers.ts';
import { withSink } from '../node/sink.ts';
import { VARIANTS, print, start } from '../requests/variants.ts';

const databases = fork(new URL('databases.js', import.meta.url), {
  execArgv: ['--import', import.meta.resolve('tsx')],
});
const [ports] = (await once(databases, 'message')) as [NodeJS.ProcessEnv];
const env = { ...ports, SENTRY_TRACES_SAMPLE_RATE: '1' };
const TARGETS = { "tracefault, traces: 'errors'": { atMost: 0.5 }, tracefault: { atMost: 0.5 } };

await withSink(async (endpoint) => {
  const app = new URL('app.js', import.meta.url);
  const cpu = await cpuPerRequest(VARIANTS, (variant) => start(app, variant, endpoint, env), 3);
  print("The server's CPU for a request with a query and a call to Redis", cpu, TARGETS);

  const workers = new Map(
    VARIANTS.map((variant) => [variant, start(new URL('worker.js', import.meta.url), variant, endpoint, env)]),
  );
  await Promise.all([...workers.values()].map((worker) => once(worker, 'message')));
  for (const [task, title] of Object.entries({
    jobs: 'adding and running a job of BullMQ',
    lines: "a line of pino's",
  })) {
    const measure = (rounds: number): Promise<Record<(typeof VARIANTS)[number], number[]>> =>
      inRounds(VARIANTS, rounds, async (variant) => {
        workers.get(variant)!.send(task);
        return ((await once(workers.get(variant)!, 'message')) as [number])[0];
      });
    await measure(5);
    print(`The CPU for ${title}`, await measure(11), task === 'jobs' ? TARGETS : {});
  }
  for (const worker of workers.values()) worker.disconnect();
});
databases.disconnect();
