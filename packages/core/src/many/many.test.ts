import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import {
  Fault,
  Invalid,
  NotFound,
  Result,
  Timeout,
  aggregate,
  collect,
  formatError,
  kindOf,
  parallel,
  summarize,
  toProblem,
} from '../index.ts';

test('aggregate skips nullish entries, and is undefined for none', () => {
  const [a, b] = [new NotFound('a'), new Error('b')];
  const error = aggregate(new Set([a, null, b, undefined]), 'finish')!;
  expect([error instanceof Fault, error.errors, error.ownMessage]).toEqual([true, [a, b], 'finish']);
  expect([error.message, summarize(error)]).toEqual(['finish: [a; b]', 'finish: [a; b]']);
  expect([aggregate([]), aggregate([null])]).toEqual([undefined, undefined]);
});

test('an aggregate has the code and kind that all its members share', () => {
  expect(aggregate([new NotFound(), new NotFound()])).toMatchObject({ code: 'not_found', kind: 'not_found' });
  expect(aggregate([new NotFound(), new Timeout()])).toMatchObject({ code: undefined, kind: 'internal' });
  expect(aggregate([new NotFound()])).not.toBeInstanceOf(NotFound);
});

test('the live message of a large aggregate is bounded', () => {
  const error = aggregate(Array.from({ length: 5000 }, (_, index) => new Error(`e${index}`)))!;
  expect(error.message).toMatch(/^5000 errors: \[e0; .*e9; 4990 more\]$/);
});

test('collect builds a tree of what went wrong, without empty branches', () => {
  const form = collect('form');
  expect([form.add().add(null).add(false).add(Result.ok(1)).size, form.toError()]).toEqual([0, undefined]);
  form.child('name');
  form.child('address').child('zip').add('must have five digits');
  form.child('address').add(Result.err(new Error('geocoder down')));
  form.add(new NotFound('no such plan'));

  const error = form.toError()!;
  expect([form.size, form.child('address').size, kindOf(error), error instanceof Invalid]).toEqual([
    3,
    2,
    'invalid',
    true,
  ]);
  expect(formatError(error, { stack: false }).split('\n')).toEqual([
    'Invalid [invalid]: form',
    '├─ address',
    '│  ├─ zip',
    '│  │  └─ must have five digits',
    '│  └─ Error: geocoder down',
    '└─ NotFound [not_found]: no such plan',
  ]);
  form.add('later');
  expect(error.errors).toHaveLength(2);
});

test('one constant can stand under several fields', () => {
  const required = Object.freeze(new (Invalid.extend('required', { stack: false, publicMessage: 'Required' }))());
  const form = collect('form');
  for (const field of ['a', 'b']) form.child(field).add(required);
  expect(toProblem(form.toError()).errors).toEqual([
    { pointer: '#/a', detail: 'Required' },
    { pointer: '#/b', detail: 'Required' },
  ]);
  expect(summarize(form.toError())).toBe('form: [a: required; b: required]');
});

test('parallel resolves to the values in order', async () => {
  expect(await parallel([sleep(5, 'slow'), () => 'sync', async () => 'async'])).toEqual(['slow', 'sync', 'async']);
  expect(await parallel([])).toEqual([]);
});

test('parallel runs every task to its end, and rejects with every failure', async () => {
  let finished = false;
  const thrown = new Error('sync');
  const throwing = () => {
    throw thrown;
  };
  const error = await parallel([
    throwing,
    Promise.reject(undefined),
    async () => (finished = await sleep(10, true)),
  ]).catch((e) => e);
  expect([finished, error.errors, error.ownMessage]).toEqual([true, [thrown, undefined], '2 of 3 tasks failed']);
});
