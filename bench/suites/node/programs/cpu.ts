// Prints the CPU nanoseconds that one of many errors takes, from its making to its acknowledgement, on all threads.
import { failure } from './failure.ts';
import { startFromArguments } from './sdks.ts';

const BATCH = 32;
const [warmUp, errors, stacks] = process.argv.slice(4) as [string, string, 'same' | 'different'];
const sdk = await startFromArguments(true);
let id = 0;

async function report(count: number): Promise<void> {
  for (const last = id + count; id < last;) {
    id++;
    sdk.capture(failure(id, stacks === 'same' ? 0 : id));
    if (id % BATCH === 0) await sdk.flush();
  }
}

await report(Number(warmUp));
const before = process.cpuUsage();
await report(Number(errors));
const { user, system } = process.cpuUsage(before);
console.log(((user + system) * 1000) / Number(errors));
