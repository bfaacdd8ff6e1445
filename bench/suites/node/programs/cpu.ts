// Prints the CPU nanoseconds that one error takes, from its making to its acknowledgement, on all threads.
import { failure } from './failure.ts';
import { startFromArguments } from './sdks.ts';

// Sentry drops what exceeds 64 pending events.
const BATCH = 50;
const errors = Number(process.argv[4]);
const sdk = await startFromArguments(true);

async function report(count: number): Promise<void> {
  for (let id = 1; id <= count; id++) {
    sdk.capture(failure(id));
    if (id % BATCH === 0) await sdk.flush();
  }
}

await report(errors);
const before = process.cpuUsage();
await report(errors);
const { user, system } = process.cpuUsage(before);
console.log(((user + system) * 1000) / errors);
