// Prints the nanoseconds of the event loop's longest stall, from the first error until it is delivered.
import { setTimeout } from 'node:timers/promises';
import { failure, failureInCallback } from './failure.ts';
import { startFromArguments } from './sdks.ts';

const fail = process.argv[4] === 'named' ? failure : failureInCallback;
const sdk = await startFromArguments(false);
await setTimeout(150);

let last = performance.now();
let longest = 0;
function tick(): void {
  const now = performance.now();
  longest = Math.max(longest, now - last);
  last = now;
}

const timer = setInterval(tick, 1);
sdk.capture(fail(1));
// An app does not flush, so neither does this until the SDK has had its time.
await setTimeout(300);
await sdk.flush();
tick();
clearInterval(timer);
console.log(longest * 1e6);
