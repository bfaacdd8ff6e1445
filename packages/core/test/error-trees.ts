import fc from 'fast-check';
import { NotFound, aggregate, attempt, collect, define, scope, wrap } from '../src/index.ts';

export class UserGone extends NotFound.extend('user.gone', {
  message: (c) => `user ${c.value} has left`,
  publicMessage: (c) => `No user ${c.value}`,
  publicContext: ['value'],
  httpStatus: 410,
}) {}
export class Busy extends define('db.busy', { kind: 'unavailable', tags: ['retryable'], hint: 'wait', grpcCode: 10 }) {}

function failTwice(first, second) {
  const raise = (error) => () => {
    throw error;
  };
  return attempt(() => scope(({ defer }) => [defer(raise(second)), raise(first)()])).error;
}

/** Trees of every sort of error and edge, with the given leaves. */
export function treesOver(leaf: fc.Arbitrary<unknown>): fc.Arbitrary<unknown> {
  const text = fc.string();
  const context = fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });
  const over = (below: fc.Arbitrary<unknown>) => {
    const several = fc.array(below, { minLength: 1, maxLength: 2 });
    return fc.oneof(
      below,
      fc.tuple(below, text, context).map((parts) => wrap(...parts)),
      fc.tuple(below, fc.boolean()).map(([cause, opaque]) => new Busy({}, { cause, opaque })),
      fc.tuple(below, text).map(([cause, message]) => new TypeError(message, { cause })),
      several.map((errors) => aggregate(errors)),
      several.map((errors) => new AggregateError(errors, 'all failed')),
      fc.tuple(below, below).map((errors) => failTwice(...errors)),
      fc.tuple(below, text).map(([error, label]) => {
        const form = collect('form').add('is wrong');
        form.child(label).add(error);
        return form.toError();
      }),
    );
  };
  return over(over(over(leaf)));
}

/** Trees of ordinary errors. */
export const errorTrees = treesOver(
  fc.oneof(
    fc.string().map((value) => new UserGone({ value })),
    fc.string().map((message) => Object.assign(new Error(message), { code: 'ENOENT', errno: -2 })),
    fc.string().map((message) => new DOMException(message, 'TimeoutError')),
  ),
);
