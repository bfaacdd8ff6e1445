// Prints by how many bytes the process has grown, at its peak, after each given number of errors in one tight loop.
import { failure } from './failure.ts';
import { startFromArguments } from './sdks.ts';

const marks = process.argv.slice(4).map(Number);
const sdk = await startFromArguments(false);
sdk.capture(failure(0));
await sdk.flush();
globalThis.gc?.();

const before = process.memoryUsage.rss();
const growth: number[] = [];
let peak = before;
for (let id = 1; id <= marks.at(-1)!; id++) {
  sdk.capture(id === 77_777 ? new RangeError('the rare one') : failure(id));
  if (id % 1000 === 0) peak = Math.max(peak, process.memoryUsage.rss());
  if (marks.includes(id)) growth.push(peak - before);
}
await sdk.flush();
console.log(JSON.stringify(growth));
