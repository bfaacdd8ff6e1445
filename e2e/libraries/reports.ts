import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { formatError, serializeError, summarize, wrap } from '@tracefault/node';
import { expect } from 'vitest';
import { installOnDemand } from '../support/on-demand.ts';

/** Installs libraries, and gives the `require` that loads them. */
export async function libraries(versions: Record<string, string>) {
  return createRequire(join(await installOnDemand(versions), 'package.json'));
}

/** Users' data: long enough to be found by its value, too short for that, and awkward to quote. */
export const LONG = `ann-${randomBytes(6).toString('hex')}`;
export const SHORT = 'q7z';
export const AWKWARD = `O'Neil - "the\\" ${randomBytes(3).toString('hex')}); x\nkv9`;
const TRACES = new RegExp(`${LONG}|\\b${SHORT}\\b|Neil|${AWKWARD.slice(16, 22)}|kv9|48151623`);

/** The report of what `fail` throws, once no output is seen to hold the data, also where the app quotes the message. */
export async function reportOf(fail: () => unknown) {
  const [outcome] = await Promise.allSettled([(async () => fail())()]);
  if (outcome.status === 'fulfilled') throw new Error('it did not fail');
  const error = outcome.reason;
  const quoting = new Error(`saving failed: ${error.message}`, { cause: error });
  const outputs = [error, quoting, wrap(error, 'save', { last: error instanceof Error && error })].map((each) => [
    serializeError(each),
    formatError(each, { stack: false }),
  ]);
  const text = JSON.stringify([outputs, wrap(error, 'log')]);
  expect(text.match(new RegExp(`.{0,200}(${TRACES.source}).{0,40}`))?.[0]).toBeUndefined();
  const { layers } = serializeError(error);
  return {
    error,
    layers,
    summary: summarize(error),
    codes: layers.map((layer) => layer.code),
    context: Object.assign({}, ...layers.map((layer) => layer.context)),
  };
}
