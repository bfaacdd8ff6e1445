// Prints what a process pays that starts an SDK and then has a first error, occasional ones, and frequent ones.
import { createRequire } from 'node:module';
import { setTimeout } from 'node:timers/promises';
import { failure } from './failure.ts';
import { startFromArguments } from './sdks.ts';

/** Times in milliseconds, those of errors for each one, and memory in MiB. */
export type Life = Record<'start' | 'stall' | 'rareLoop' | 'rareCpu' | 'oftenLoop' | 'oftenCpu' | 'memory', number>;

const [PAUSE_MS, BATCH] = [150, 32];
const [rare, often] = process.argv.slice(4, 6).map(Number) as [number, number];
/** `same`, `different`, or the path of a bundle. */
const stacks = process.argv[6]!;
const bundle = stacks.endsWith('.cjs')
  ? (createRequire(import.meta.url)(stacks) as { fail: (id: number) => Error })
  : undefined;
let id = 0;

function fail(): void {
  id++;
  sdk.capture(bundle ? bundle.fail(id) : failure(id, stacks === 'same' ? 0 : id));
}

/** The longest time for which a timer could not run, from the first error until it has been delivered. */
async function measureStall(): Promise<number> {
  const times = [performance.now()];
  const timer = setInterval(() => times.push(performance.now()), 1);
  fail();
  await sdk.flush();
  await setTimeout(PAUSE_MS);
  clearInterval(timer);
  return Math.max(...times.slice(1).map((time, index) => time - times[index]!));
}

/** The event loop's busy time and the CPU time of all threads, for each of `count` errors. */
async function measureEach(count: number, between: () => unknown): Promise<[loop: number, cpu: number]> {
  const [loop, cpu] = [performance.eventLoopUtilization(), process.cpuUsage()];
  for (let done = 0; done < count; done++) {
    fail();
    await between();
  }
  await sdk.flush();
  const { user, system } = process.cpuUsage(cpu);
  return [performance.eventLoopUtilization(loop).active / count, (user + system) / 1000 / count];
}

const [bytes, time] = [process.memoryUsage.rss(), performance.now()];
const sdk = await startFromArguments(true);
const start = performance.now() - time;
await setTimeout(500);
const stall = await measureStall();
const [rareLoop, rareCpu] = await measureEach(rare, () => setTimeout(PAUSE_MS));
const memory = (process.memoryUsage.rss() - bytes) / 2 ** 20;
const [oftenLoop, oftenCpu] = await measureEach(often, () => id % BATCH === 0 && sdk.flush());
console.log(JSON.stringify({ start, stall, rareLoop, rareCpu, oftenLoop, oftenCpu, memory } satisfies Life));
