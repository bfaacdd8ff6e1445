import assert from 'node:assert/strict';
import { type Target, duration, factor, judge, printTable } from '../../harness/print.ts';
import { type Schedule, race } from '../../harness/race.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { DEPTH, atDepth } from './depth.ts';
import { LIBRARIES, type Library, createStackless } from './libraries.ts';

const SCHEDULE: Schedule = { rounds: 101, turnMs: 4 };

function compare(title: string, target: Target, job: (library: Library) => Library['create']): void {
  const contenders = Object.entries(LIBRARIES).map(([name, library]) => {
    const make = job(library);
    assert.match(String(rootOf(make(42))), /user 42 not found/, `${name} did not do the job`);
    return [name, atDepth(make)] as const;
  });
  const results = race(Object.fromEntries(contenders), SCHEDULE);
  const rows = Object.entries(results).map(([name, samples]) => {
    const cost = ratio(samples, results.native ?? []);
    return [name, duration(median(samples)), factor(cost), name === 'tracefault' ? judge(cost, target) : ''];
  });
  printTable(title, rows);
}

function rootOf(error: Error): Error {
  return error.cause instanceof Error ? rootOf(error.cause) : error;
}

function threeWraps({ create, wrap }: Library): Library['create'] {
  return (id) => wrap(wrap(wrap(create(id), 'query users', 1), 'load profile', 2), 'render page', 3);
}

function compareStackless(target: Target): void {
  const results = race({ native: atDepth(LIBRARIES.native.create), tracefault: atDepth(createStackless) }, SCHEDULE);
  const speedUp = ratio(results.native, results.tracefault);
  printTable('Create a stackless error (times faster than `new Error`)', [
    ['native', duration(median(results.native))],
    ['tracefault', duration(median(results.tracefault)), factor(speedUp), judge(speedUp, target)],
  ]);
}

console.log(`CPU time at a call depth of ${DEPTH}, medians of ${SCHEDULE.rounds} interleaved rounds`);
compare('Create a defined error with context', { atMost: 1.3 }, (library) => library.create);
compare('Create, then three wraps', { atMost: 0.8 }, threeWraps);
compareStackless({ atLeast: 15 });
