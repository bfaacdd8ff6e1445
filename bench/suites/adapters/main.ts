import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cleanEnvironment, inRounds } from '../../harness/children.ts';
import { duration, factor, printTable } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { withSink } from '../node/sink.ts';
import type { Framework } from './apps.ts';
import { BURST, connectTo, load } from './load.ts';

const FRAMEWORKS: readonly Framework[] = ['express', 'fastify', 'hono'];
/** `control` is a second plain app. How far its ratio is from 1 shows the noise of the run. */
const VARIANTS = ['plain', 'adapted', 'control'] as const;
/** A sample is two whole batches of spans, so each has its share of exports and garbage collection. */
const BURSTS = 1024 / BURST;
/** V8 compiles on other threads, whose time counts too, so the samples begin only when that is over. */
const [WARM_UP, SAMPLES] = [14, 5];
/** Two processes of the same app can differ by a tenth for as long as they live, so each app is started anew. */
const STARTS = 7;

type Variant = (typeof VARIANTS)[number];

interface Server {
  /** Sends a burst, and resolves to the CPU time that the server has used since the last one. */
  turn(): Promise<number>;
  stop(): void;
}

/** A process for each app: in a shared one, the plain app would pay for the adapter's subscriptions and shapes. */
async function start(framework: Framework, endpoint: string, variant: Variant): Promise<Server> {
  const child = fork(new URL('server.js', import.meta.url), [framework, endpoint, variant], {
    env: cleanEnvironment(),
  });
  const reply = async (): Promise<number> => ((await once(child, 'message')) as [number])[0];
  const sockets = connectTo(await reply());
  let spent = 0;
  return {
    async turn() {
      const before = spent;
      await load(sockets);
      child.send('cpu');
      spent = await reply();
      return spent - before;
    },
    stop() {
      for (const socket of sockets) socket.destroy();
      child.disconnect();
    },
  };
}

/** The CPU time per request in each sample. */
function samplesOf(bursts: readonly number[]): number[] {
  return Array.from({ length: SAMPLES }, (_, index) => {
    const from = (WARM_UP + index) * BURSTS;
    return bursts.slice(from, from + BURSTS).reduce((sum, each) => sum + each) / (BURSTS * BURST);
  });
}

/** Each variant's CPU time per request, in one set of processes. */
async function measure(framework: Framework, endpoint: string): Promise<number[]> {
  const servers = await Promise.all(VARIANTS.map((variant) => start(framework, endpoint, variant)));
  // Short bursts in turn, so that the machine's changing speed falls on all alike.
  const bursts = await inRounds(VARIANTS, (WARM_UP + SAMPLES) * BURSTS, (name) =>
    servers[VARIANTS.indexOf(name)]!.turn(),
  );
  for (const server of servers) server.stop();
  return VARIANTS.map((variant) => median(samplesOf(bursts[variant])));
}

async function compare(framework: Framework, endpoint: string): Promise<string[]> {
  const starts: number[][] = [];
  while (starts.length < STARTS) starts.push(await measure(framework, endpoint));
  const column = (variant: Variant): number[] => starts.map((start) => start[VARIANTS.indexOf(variant)]!);
  const [plain, adapted, control] = [column('plain'), column('adapted'), column('control')];
  // Both apps without the adapter make the baseline, which halves its variance.
  const baseline = plain.map((time, start) => (time + control[start]!) / 2);
  const cost = ratio(adapted, baseline);
  const figures = [duration(median(baseline)), duration(median(adapted)), factor(cost), factor(ratio(control, plain))];
  return [framework, ...figures];
}

const rows = [['', 'traced', 'with the adapter', 'ratio', 'control']];
for (const framework of FRAMEWORKS) rows.push((await withSink((endpoint) => compare(framework, endpoint)))[0]);
printTable("The server's CPU for a request that does not fail", rows);
