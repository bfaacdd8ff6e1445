// After each given number of errors in one tight loop, prints by how many bytes the process has grown at its peak,
// and how many more its heap holds after a collection.
import { failure } from './failure.ts';
import { rareFailure } from './rare.ts';
import { startFromArguments } from './sdks.ts';

const marks = process.argv.slice(4).map(Number);
const sdk = await startFromArguments(false);
sdk.capture(failure(0));
await sdk.flush();
globalThis.gc?.();

const before = process.memoryUsage.rss();
const heapBefore = process.memoryUsage().heapUsed;
const growth: { peak: number; kept: number }[] = [];
let peak = before;
for (let id = 1; id <= marks.at(-1)!; id++) {
  // Ids repeat, because V8 puts the text of every new number in the old generation, whatever the SDK.
  sdk.capture(id === 77_777 ? rareFailure() : failure(id % 1000));
  if (id % 1000 === 0) peak = Math.max(peak, process.memoryUsage.rss());
  if (!marks.includes(id)) continue;
  globalThis.gc?.();
  growth.push({ peak: peak - before, kept: process.memoryUsage().heapUsed - heapBefore });
}
await sdk.flush();
console.log(JSON.stringify(growth));
