// Prints the nanoseconds that importing and starting an SDK takes.
import { startFromArguments } from './sdks.ts';

const before = process.hrtime.bigint();
await startFromArguments(false);
console.log(String(process.hrtime.bigint() - before));
