// Prints the nanoseconds for which the first error in a large bundle holds up the event loop.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

const [name, endpoint, bundle] = process.argv.slice(2) as [string, string, string];
const require = createRequire(import.meta.url);
const { fail } = require(bundle) as { fail: () => Error };

async function mapper(): Promise<(error: Error) => () => Promise<string>> {
  if (name === 'source-map-support') {
    (require('source-map-support') as { install(): void }).install();
    return ({ stack }) =>
      () =>
        Promise.resolve(String(stack));
  }
  const { capture, init } = await import('@tracefault/node');
  let text = '';
  const sdk = init({ endpoint, onReport: (report) => (text = JSON.stringify(report)) });
  return (error) => {
    capture(error);
    return () => sdk.flush().then(() => text);
  };
}

const map = await mapper();
const before = process.hrtime.bigint();
const result = map(fail());
const stall = process.hrtime.bigint() - before;
assert.match(await result(), /entry\.ts/, 'the frame was not mapped');
console.log(String(stall));
