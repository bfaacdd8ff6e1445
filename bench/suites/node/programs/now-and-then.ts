// Prints the CPU nanoseconds for each of a process's first errors, and the bytes that the SDK has added by then.
import { setTimeout } from 'node:timers/promises';
import { failure } from './failure.ts';
import { startFromArguments } from './sdks.ts';

const PAUSE_MS = 150;
const errors = Number(process.argv[4]);
const memory = process.memoryUsage.rss();
const sdk = await startFromArguments(true);
await setTimeout(PAUSE_MS);

const before = process.cpuUsage();
for (let id = 1; id <= errors; id++) {
  sdk.capture(failure(id));
  await setTimeout(PAUSE_MS);
}
await sdk.flush();
const { user, system } = process.cpuUsage(before);
console.log(JSON.stringify({ cpu: ((user + system) * 1000) / errors, memory: process.memoryUsage.rss() - memory }));
