import assert from 'node:assert/strict';
import { NotFound, contextOf, findError, formatError, kindOf, serializeError, summarize, wrap } from '@tracefault/core';
import { duration, factor, judge, printTable } from '../../harness/print.ts';
import { type Contender, race } from '../../harness/race.ts';
import { median, ratio } from '../../harness/statistics.ts';

type Operation = (error: Error) => unknown;

// Ten times the layers take 10× as long if growth is linear and 100× if it is quadratic. The slack is for CPU caches.
const LINEAR = { atMost: 20 };

const OPERATIONS: Record<string, Operation> = {
  findError: (error) => findError(error, NotFound),
  contextOf,
  kindOf,
  summarize,
  serializeError: (error) => serializeError(error),
  formatError: (error) => formatError(error),
};

/** What a search looks for is at the very bottom, and every layer has a message and a key of its own. */
function chain(layers: number): Error {
  let error: Error = new NotFound('no such user');
  for (let step = 1; step < layers; step++) error = wrap(error, `step ${step}`, { [`key${step}`]: step });
  return error;
}

function repeat(operation: Operation, error: Error): Contender {
  return (times) => {
    for (let turn = 0; turn < times; turn++) assert.ok(operation(error));
  };
}

const [short, long] = [chain(1_000), chain(10_000)];
const rows = Object.entries(OPERATIONS).map(([name, operation]) => {
  const results = race({ short: repeat(operation, short), long: repeat(operation, long) }, { rounds: 21, turnMs: 10 });
  const growth = ratio(results.long, results.short);
  return [name, duration(median(results.short)), duration(median(results.long)), factor(growth), judge(growth, LINEAR)];
});
printTable('Growth with the length of a chain (linear is 10×, quadratic 100×)', [
  ['', '1,000 layers', '10,000 layers'],
  ...rows,
]);
