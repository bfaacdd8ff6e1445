import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { inRounds } from './children.ts';
import { BURST, connectTo, load } from './load.ts';
import { median } from './statistics.ts';

/** A sample is two whole batches of spans, so each has its share of exports and garbage collection. */
const BURSTS = 1024 / BURST;
/** V8 compiles on other threads, whose time counts too, so the samples begin only when that is over. */
const [WARM_UP, SAMPLES] = [14, 5];
/** Two processes of the same app can differ by a tenth for as long as they live, so each app is started anew. */
const STARTS = 7;

interface Server {
  /** Sends a burst, and resolves to the CPU time that the server has used since the last one. */
  turn(): Promise<number>;
  stop(): void;
}

/** For a server's program: tells the parent its port, and answers each message with its CPU time. */
export function reportToParent(port: number): void {
  process.send?.(port);
  process.on('disconnect', () => process.exit());
  process.on('message', () => {
    const { user, system } = process.cpuUsage();
    process.send?.((user + system) * 1000);
  });
}

async function connect(child: ChildProcess): Promise<Server> {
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

/** Each variant's CPU time per request, once for each start. Each has its own process, so that none pays for another's hooks. */
export async function cpuPerRequest<Variant extends string>(
  variants: readonly Variant[],
  start: (variant: Variant) => ChildProcess,
  starts: number = STARTS,
): Promise<Record<Variant, number[]>> {
  const times = Object.fromEntries(variants.map((name): [Variant, number[]] => [name, []])) as Record<
    Variant,
    number[]
  >;
  for (let round = 0; round < starts; round++) {
    const servers = await Promise.all(variants.map((variant) => connect(start(variant))));
    // Short bursts in turn, so that the machine's changing speed falls on all alike.
    const bursts = await inRounds(variants, (WARM_UP + SAMPLES) * BURSTS, (name) =>
      servers[variants.indexOf(name)]!.turn(),
    );
    for (const server of servers) server.stop();
    for (const variant of variants) times[variant].push(median(samplesOf(bursts[variant])));
  }
  return times;
}
