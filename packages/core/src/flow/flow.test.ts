import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  Internal,
  NotFound,
  Result,
  aggregate,
  annotate,
  attempt,
  configure,
  contextOf,
  define,
  ensure,
  hasError,
  ignore,
  kindOf,
  must,
  orThrow,
  parallel,
  parseStack,
  scope,
  serializeError,
  summarize,
  wrap,
  wrapper,
} from '../index.ts';

class Missing extends NotFound.extend('missing') {}
class Busy extends define('busy', { kind: 'unavailable' }) {}
const missing = new Missing();
const raise = (error: unknown) => {
  throw error;
};
const caught = async (fn: () => unknown) => {
  try {
    await fn();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
};

describe.each([
  ['sync', (fn) => fn],
  ['async', (fn) => async () => (await sleep(1), fn())],
])('%s', (mode, timed) => {
  test('only async work gives a promise', () => {
    const work = timed(() => 1);
    const results = [
      attempt(work),
      ignore(work, Missing),
      annotate('x', work),
      scope(work),
      must(work(), 'x'),
      orThrow(attempt(work)),
    ];
    expect(results.map((result) => result instanceof Promise)).toEqual(results.map(() => mode === 'async'));
  });

  test('attempt turns its targets into failures, and lets bugs through', async () => {
    const wrapped = wrap(missing, 'load');
    const bug = new TypeError('bug', { cause: missing });
    expect(
      await attempt(
        timed(() => 1),
        Missing,
      ),
    ).toEqual({ ok: true, value: 1 });
    expect(
      (
        await attempt(
          timed(() => raise(wrapped)),
          Busy,
          NotFound,
        )
      ).error,
    ).toBe(wrapped);
    expect(await attempt(timed(() => raise(undefined)))).toStrictEqual({ ok: false, error: undefined });
    expect(
      await caught(() =>
        attempt(
          timed(() => raise(bug)),
          Missing,
        ),
      ),
    ).toBe(bug);
  });

  test('ignore swallows only what matches', async () => {
    expect(
      await ignore(
        timed(() => raise(missing)),
        'ENOENT',
        /^missing$/,
      ),
    ).toBeUndefined();
    expect(
      await ignore(
        timed(() => raise(aggregate([missing, wrap(missing, 'x')]))),
        Missing,
      ),
    ).toBeUndefined();
    const mixed = aggregate([missing, new Busy()]);
    expect(
      await caught(() =>
        ignore(
          timed(() => raise(mixed)),
          Missing,
        ),
      ),
    ).toBe(mixed);
  });

  test('annotate wraps with a message or a function, and context', async () => {
    const wrapped = await caught(() =>
      annotate(
        'load',
        { id: 1 },
        timed(() => raise(missing)),
      ),
    );
    expect([wrapped.message, wrapped.cause, wrapped.context]).toEqual(['load: missing', missing, { id: 1 }]);
    const replaced = await caught(() =>
      annotate(
        (cause) => new Busy({ a: 1 }, { cause }),
        { id: 1 },
        timed(() => raise(missing)),
      ),
    );
    expect([replaced instanceof Busy, replaced.cause, replaced.context]).toEqual([true, missing, { a: 1, id: 1 }]);
    const shared = await caught(() =>
      annotate(
        () => missing,
        { id: 1 },
        timed(() => raise('x')),
      ),
    );
    expect([contextOf(shared), missing.context]).toEqual([{ id: 1 }, {}]);
  });

  test.each([
    [
      'annotate',
      function caller() {
        return annotate(
          'x',
          timed(() => raise(missing)),
        );
      },
    ],
    [
      'annotate on a foreign error',
      function caller() {
        return annotate(
          'x',
          timed(() => raise('text')),
        );
      },
    ],
    [
      'orThrow',
      function caller() {
        return orThrow(attempt(timed(() => raise(missing))));
      },
    ],
    [
      'must',
      function caller() {
        return must(timed(() => null)(), 'x');
      },
    ],
    [
      'ensure',
      function caller() {
        ensure(false, 'x');
      },
    ],
    [
      'parallel',
      function caller() {
        return parallel([timed(() => raise(missing))]);
      },
    ],
    [
      'wrapper',
      function caller() {
        throw wrapper('a').with({}).with(wrapper('b'))(missing);
      },
    ],
    [
      'aggregate',
      function caller() {
        throw aggregate([missing]);
      },
    ],
    [
      'Result.check',
      function caller() {
        throw Result.check(Result.err(missing), 'x').next().value.error;
      },
    ],
  ])("the top frame of %s is the caller's", async (_, caller) => {
    const error = await caught(caller);
    expect(parseStack(error.stack)[0].function).toMatch(/^caller\d*$/);
    expect(error.stack).toContain(error.message);
    configure({ stacks: 'none' });
    const bare = await caught(caller);
    configure({ stacks: undefined });
    expect(parseStack(bare.stack)).toEqual([]);
  });

  describe('scope', () => {
    const run = (body) => scope((cleanups) => timed(() => body(cleanups))());

    test('cleanups run last in, first out, and undos only on failure', async () => {
      const steps = [];
      const body =
        (end) =>
        ({ defer, onError }) => {
          defer(timed(() => steps.push('first')));
          onError(timed(() => steps.push('undo')));
          defer(timed(() => steps.push('last')));
          return end();
        };
      expect(await run(body(() => 7))).toBe(7);
      expect(steps.splice(0)).toEqual(['last', 'first']);
      expect(await caught(() => run(body(() => raise(missing))))).toBe(missing);
      expect(steps.splice(0)).toEqual(['last', 'undo', 'first']);
      expect(await run(body(() => Result.err(missing)))).toEqual({ ok: false, error: missing });
      expect(steps).toEqual(['last', 'undo', 'first']);
    });

    test('failing cleanups never hide the first error', async () => {
      const error = await caught(() =>
        run(({ defer }) => {
          defer(timed(() => raise(new Busy('unlock'))));
          defer(timed(() => raise(new Error('close'))));
          raise(missing);
        }),
      );
      expect([kindOf(error), error.code, hasError(error, Busy)]).toEqual(['not_found', 'missing', true]);
      expect(summarize(error)).toBe('missing (suppressed: close) (suppressed: unlock)');
      expect(serializeError(error).layers.filter((layer) => layer.relation === 'suppressed')).toHaveLength(2);
    });

    test('a failing cleanup fails a body that worked, and triggers the undos', async () => {
      let undone;
      const body = ({ defer, onError }) => (onError((error) => (undone = error)), defer(timed(() => raise(missing))));
      expect([await caught(() => run(body)), undone]).toEqual([missing, missing]);
    });
  });
});

describe('Result', () => {
  const [one, failed] = [Result.ok(1), Result.err(missing)];

  test.each([(result) => result, (result) => Promise.resolve(result)])(
    'combinators act on one side only',
    async (lift) => {
      expect([await Result.map(lift(one), (n) => n + 1), await Result.map(lift(failed), raise)]).toEqual([
        Result.ok(2),
        failed,
      ]);
      expect([await Result.mapError(lift(one), raise), await Result.mapError(lift(failed), (e) => e.code)]).toEqual([
        one,
        Result.err('missing'),
      ]);
      expect([await Result.andThen(lift(one), async () => failed), await Result.andThen(lift(failed), raise)]).toEqual([
        failed,
        failed,
      ]);
      expect([await Result.valueOr(lift(one), 0), await Result.valueOr(lift(failed), 0)]).toEqual([1, 0]);
    },
  );

  test('safe keeps this and the arguments', () => {
    const box = {
      base: 2,
      add: Result.safe(function (n: number) {
        return this.base + n;
      }),
    };
    expect(box.add(3)).toEqual(Result.ok(5));
    expect(Result.safe(JSON.parse, SyntaxError)('{').error).toBeInstanceOf(SyntaxError);
  });

  test('gen leaves at the first failure, through every finally block', async () => {
    const steps = [];
    function* body() {
      try {
        try {
          steps.push(yield* Result.check(one));
          yield* Result.check(failed, 'second', { id: 1 });
          steps.push('unreachable');
        } finally {
          yield* Result.check(Result.err(new Busy()));
        }
      } finally {
        steps.push('finally');
      }
    }
    const results = [
      Result.gen(body),
      await Result.gen(async function* () {
        yield* body();
      }),
    ];
    expect(results.map(({ error }) => [error.message, error.context])).toEqual(
      Array(2).fill(['second: missing', { id: 1 }]),
    );
    expect(steps).toEqual([1, 'finally', 1, 'finally']);
  });

  test('gen returns a value or a Result, and lets throws through', () => {
    expect(
      Result.gen(function* () {
        return yield* Result.check(one);
      }),
    ).toEqual(one);
    expect(
      Result.gen(function* () {
        return (yield* Result.check(one), failed);
      }),
    ).toBe(failed);
    expect(() =>
      Result.gen(function* () {
        yield raise(missing);
      }),
    ).toThrow(missing);
  });
});

test('must and ensure throw Internal, or what a function makes', async () => {
  expect([0, '', false, NaN].map((value) => must(value, 'x'))).toEqual([0, '', false, NaN]);
  const error = await caught(() => ensure(0, 'positive', { n: 0 }));
  expect([error instanceof Internal, error.message, error.context]).toEqual([true, 'positive', { n: 0 }]);
  expect(await caught(() => must(undefined, () => missing))).toBe(missing);
  const described = await caught(() => must(undefined, () => new Missing(), { id: 1 }));
  expect(contextOf(described)).toEqual({ id: 1 });
});

test('a wrapper derives others, and stays as it is', () => {
  const base = wrapper('db', { host: 'a' });
  const error = base.with({ table: 'users' }).with((cause) => new Busy({}, { cause }))(missing);
  expect([summarize(error), contextOf(error)]).toEqual(['busy: db: missing', { host: 'a', table: 'users' }]);
  expect(base(missing).context).toEqual({ host: 'a' });
});

test.each([
  [() => attempt(1), /attempt: expected a function or a promise/],
  [() => attempt(() => 1, undefined), /a target is .* got undefined/],
  [() => ignore(() => 1, [Missing]), /spread it/],
  [() => must(Result.ok(1), 'x'), /use orThrow/],
  [() => ensure(Promise.resolve(false), 'x'), /await the condition/],
  [() => orThrow(undefined), /expected a Result/],
  [() => Result.check(Promise.resolve()), /await it first/],
  [() => Result.gen(() => 1), /expected a generator/],
  [
    () =>
      Result.gen(function* () {
        yield 1;
      }),
    /plain `yield`/,
  ],
  [() => scope(({ defer }) => defer(undefined)), /defer takes a function/],
  [() => scope(({ defer }) => defer)(() => {}), /after its scope had ended/],
  [() => annotate('x', {}), /must be the function/],
])('misuse %# names its remedy', (misuse, message) => expect(misuse).toThrow(message));
