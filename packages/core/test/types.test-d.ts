import {
  type Aggregate,
  Fault,
  NotFound,
  Result,
  type Wrapped,
  aggregate,
  annotate,
  attempt,
  collect,
  define,
  ensure,
  findError,
  findErrors,
  fromResponse,
  ignore,
  matchError,
  must,
  orThrow,
  parallel,
  scope,
  toFault,
  wrap,
  wrapIf,
  wrapper,
} from '@tracefault/core';
import { describe, expectTypeOf, test } from 'vitest';

class UserNotFound extends NotFound.extend('user.not_found', {
  message: (c: { id: string }) => `user ${c.id} not found`,
  publicMessage: (c) => `No user ${c.id}`,
  publicContext: ['id'],
}) {
  get link() {
    return `/users/${this.context.id}`;
  }
}
class AdminNotFound extends UserNotFound.extend('admin.not_found', { message: (c: { role: string }) => c.role }) {}
class DbTimeout extends define('db.timeout', { kind: 'unavailable', tags: ['retryable'] }) {}
class OverLimit extends define('over_limit').typed<{ limit: number; note?: string }>() {}

declare const unknown: unknown;
declare const union: UserNotFound | DbTimeout;
declare const parsed: Result<number, UserNotFound>;
declare const loaded: Promise<Result<string, DbTimeout>>;
interface Row {
  table: string;
}
declare const row: Row;

describe('defining', () => {
  test('code and context are inferred', () => {
    const error = new UserNotFound({ id: '1' });
    expectTypeOf(error.code).toEqualTypeOf<'user.not_found'>();
    expectTypeOf(error.context).toEqualTypeOf<Readonly<{ id: string }>>();
    expectTypeOf(new OverLimit({ limit: 1 }).context.limit).toEqualTypeOf<number>();
    expectTypeOf(new DbTimeout(row).context.table).toEqualTypeOf<unknown>();
    expectTypeOf(new AdminNotFound({ id: '1', role: 'x' }).link).toEqualTypeOf<string>();
    expectTypeOf(error).toExtend<Fault>();
    expectTypeOf(new NotFound('no such page')).toExtend<Error>();
    expectTypeOf(new DbTimeout({ table: 'users' }, { cause: unknown }).kind).not.toBeAny();
  });

  test('mistakes do not compile', () => {
    // @ts-expect-error the context is required
    new UserNotFound();
    // @ts-expect-error a key is missing
    new UserNotFound({});
    // @ts-expect-error a message cannot stand in for required context
    new UserNotFound('gone');
    // @ts-expect-error a key has the wrong type
    new UserNotFound({ id: 1 });
    // @ts-expect-error a key is misspelled
    new OverLimit({ limit: 1, noet: '' });
    // @ts-expect-error a child needs its parent's context too
    new AdminNotFound({ role: 'x' });
    // @ts-expect-error the cause goes in the second argument
    new DbTimeout({ cause: unknown });
    // @ts-expect-error also beside required context
    new UserNotFound({ id: '1', cause: new Error() });
    // @ts-expect-error an error is no context
    new DbTimeout(new Error());
    // @ts-expect-error context is read-only
    new UserNotFound({ id: '1' }).context.id = '2';
    // @ts-expect-error kinds are a closed set
    define('x', { kind: 'teapot' });
    // @ts-expect-error a public key must be one of the context's
    define('x', { message: (c: { id: string }) => c.id, publicContext: ['idd'] });
  });

  test('instanceof narrows, also to the descendants in a union', () => {
    if (unknown instanceof UserNotFound) expectTypeOf(unknown).toEqualTypeOf<UserNotFound>();
    if (unknown instanceof Fault) expectTypeOf(unknown.context).not.toBeAny();
    if (unknown instanceof Fault) expectTypeOf(unknown).toEqualTypeOf<Fault>();
    class Own extends Fault {
      extra = 1;
    }
    if (unknown instanceof Own) expectTypeOf(unknown.extra).toEqualTypeOf<number>();
    if (union instanceof NotFound) expectTypeOf(union.context.id).toEqualTypeOf<string>();
    else expectTypeOf(union.code).toEqualTypeOf<'db.timeout'>();
  });

  test('a wrap is not instanceof what it wraps', () => {
    const error = unknown as DbTimeout | Wrapped<DbTimeout>;
    if (!(error instanceof DbTimeout)) expectTypeOf(error).toEqualTypeOf<Wrapped<DbTimeout>>();
  });
});

describe('wrapping', () => {
  test("a wrap has its cause's code and its own context", () => {
    expectTypeOf(wrap(union, 'load', row).code).toEqualTypeOf<'user.not_found' | 'db.timeout'>();
    expectTypeOf(wrap(new UserNotFound({ id: '1' }), 'load').context.id).toEqualTypeOf<unknown>();
    expectTypeOf(wrap(JSON.parse(''), 'load').code).not.toBeAny();
    expectTypeOf(wrapIf(unknown as DbTimeout | null, 'x')).toEqualTypeOf<Wrapped<DbTimeout> | null>();
    expectTypeOf(toFault(union)).toEqualTypeOf<UserNotFound | DbTimeout>();
    expectTypeOf(toFault(unknown)).toEqualTypeOf<Wrapped>();
  });

  test('annotate and wrapper infer their results', () => {
    expectTypeOf(annotate('why', () => 1)).toEqualTypeOf<number>();
    expectTypeOf(
      annotate(
        (cause) => new DbTimeout({}, { cause }),
        row,
        async () => 1,
      ),
    ).toEqualTypeOf<Promise<number>>();
    expectTypeOf(wrapper('db').with(row)(union)).toEqualTypeOf<Wrapped<UserNotFound | DbTimeout>>();
    const timeout = wrapper((cause) => new DbTimeout({}, { cause }));
    expectTypeOf(timeout(unknown)).toEqualTypeOf<DbTimeout>();
    expectTypeOf(timeout.with(wrapper('x'))(unknown)).toEqualTypeOf<Wrapped<DbTimeout>>();
    expectTypeOf(wrapper('x').with((cause) => new DbTimeout({}, { cause }))(unknown)).toEqualTypeOf<DbTimeout>();
    annotate(
      // @ts-expect-error a why function returns an error
      () => 'text',
      () => 1,
    );
  });
});

describe('inspecting', () => {
  test('a target types what is found', () => {
    expectTypeOf(findError(unknown, UserNotFound)?.context.id).toEqualTypeOf<string | undefined>();
    expectTypeOf(findError(unknown, TypeError)).toEqualTypeOf<TypeError | undefined>();
    expectTypeOf(findError(unknown, Fault)!.context).not.toBeAny();
    expectTypeOf(findError(unknown, 'ENOENT')?.code).toEqualTypeOf<'ENOENT' | undefined>();
    expectTypeOf(findErrors(unknown, (e) => e instanceof RangeError)).toEqualTypeOf<RangeError[]>();
    // @ts-expect-error a list is no target
    findError(unknown, [UserNotFound]);
  });

  test('matchError types each handler and the result', () => {
    const result = matchError(wrap(wrap(union, 'a'), 'b'), {
      'user.not_found': (e) => (expectTypeOf(e).toEqualTypeOf<UserNotFound>(), 1),
      'db.timeout': (_, whole) => whole.message,
    });
    expectTypeOf(result).toEqualTypeOf<number | string>();
    matchError(union, { not_found: (e) => expectTypeOf(e.context.id).toEqualTypeOf<string>(), 'db.timeout': () => 1 });
    matchError(union, { 'db.timeout': () => 1, _: (e) => e.message });
    matchError(unknown, {
      ENOENT: (e) => e.message,
      14: () => 1,
      'user.not_found': (e: UserNotFound) => e.link,
      _: (e) => expectTypeOf(e).toBeUnknown(),
    });
    matchError(unknown as UserNotFound | TypeError, { 'user.not_found': (e) => e.context.id.length, _: () => 1 });
  });

  test("a child's handler annotates its parameter", () => {
    matchError(new NotFound(), { 'user.not_found': (e: UserNotFound) => e.link, not_found: () => 1 });
    // @ts-expect-error the code is not that definition's
    matchError(new NotFound(), { 'user.notfound': (e: UserNotFound) => e.link, not_found: () => 1 });
  });

  test('matchError is exhaustive', () => {
    // @ts-expect-error a case is missing
    matchError(union, { 'user.not_found': () => 1 });
    // @ts-expect-error a code is misspelled
    matchError(union, { 'user.notfound': () => 1, _: () => 2 });
    // @ts-expect-error unknown needs _
    matchError(unknown, { 'db.timeout': () => 1 });
    // @ts-expect-error so does any
    matchError(JSON.parse(''), { 'db.timeout': () => 1 });
    // @ts-expect-error so does an error without a code
    matchError(unknown as DbTimeout | TypeError, { 'db.timeout': () => 1 });
    // @ts-expect-error so does an aggregate, whose members may disagree
    matchError(aggregate([union])!, { 'db.timeout': () => 1, 'user.not_found': () => 2 });
  });
});

describe('control flow says whether it is async', () => {
  test('attempt', async () => {
    expectTypeOf(attempt(() => 1)).toEqualTypeOf<Result<number, unknown>>();
    expectTypeOf(attempt(() => JSON.parse('')).ok).toEqualTypeOf<boolean>();
    expectTypeOf(attempt(Promise.resolve(1))).toEqualTypeOf<Promise<Result<number, unknown>>>();
    const result = await attempt(async () => 1, UserNotFound, DbTimeout);
    if (result.ok) return;
    expectTypeOf(result.error).toEqualTypeOf<UserNotFound | DbTimeout | Wrapped<UserNotFound> | Wrapped<DbTimeout>>();
    matchError(result.error, { 'user.not_found': (e) => e.context.id.length, 'db.timeout': () => 1 });
    // @ts-expect-error a case is missing
    matchError(result.error, { 'db.timeout': () => 1 });
    const missing = attempt(() => 1, 'ENOENT');
    if (!missing.ok) matchError(missing.error, { ENOENT: (e) => e.message });
  });

  test('Result', () => {
    expectTypeOf(Result.map(parsed, (n) => `${n}`)).toEqualTypeOf<Result<string, UserNotFound>>();
    expectTypeOf(Result.mapError(loaded, (e) => e.code)).toEqualTypeOf<Promise<Result<string, 'db.timeout'>>>();
    expectTypeOf(Result.andThen(loaded, () => parsed)).toEqualTypeOf<
      Promise<Result<number, DbTimeout | UserNotFound>>
    >();
    expectTypeOf(Result.andThen(parsed, (n) => Result.ok(n > 1))).toEqualTypeOf<Result<boolean, UserNotFound>>();
    expectTypeOf(Result.valueOr(parsed, null)).toEqualTypeOf<number | null>();
    expectTypeOf(Result.safe((n: number) => n, RangeError)).returns.toEqualTypeOf<
      Result<number, RangeError | Wrapped<RangeError>>
    >();
    // @ts-expect-error the value needs a check of ok first
    void parsed.value;
  });

  test('Result.gen infers the union of errors', () => {
    const sync = Result.gen(function* () {
      const n = yield* Result.check(parsed, 'parse');
      if (n > 9) return Result.err(new OverLimit({ limit: 9 }));
      return n + (yield* Result.check(parsed, (cause) => new DbTimeout({ id: cause.context.id }, { cause })));
    });
    expectTypeOf(sync).toEqualTypeOf<Result<number, Wrapped<UserNotFound> | OverLimit | DbTimeout>>();
    const async = Result.gen(async function* () {
      return yield* Result.check(await loaded);
    });
    expectTypeOf(async).toEqualTypeOf<Promise<Result<string, DbTimeout>>>();
    // @ts-expect-error a promise must be awaited first
    Result.check(loaded);
  });

  test('orThrow, must, ensure and ignore', () => {
    expectTypeOf(orThrow(parsed)).toEqualTypeOf<number>();
    expectTypeOf(orThrow(loaded, (cause) => wrap(cause, cause.code))).toEqualTypeOf<Promise<string>>();
    expectTypeOf(must(unknown as string | null, 'name')).toEqualTypeOf<string>();
    expectTypeOf(must(unknown as Promise<Row | undefined>, 'row')).toEqualTypeOf<Promise<Row>>();
    expectTypeOf(must(unknown as Response | undefined, 'response')).toEqualTypeOf<Response>();
    expectTypeOf(must(unknown as { value: 1 } | null, 'box')).toEqualTypeOf<{ value: 1 }>();
    // @ts-expect-error a Result goes to orThrow
    must(parsed, 'parsed');
    // @ts-expect-error so does a promise of one
    must(loaded, 'loaded');
    const value = unknown as string | undefined;
    ensure(value !== undefined, 'set');
    expectTypeOf(value).toEqualTypeOf<string>();
    expectTypeOf(ignore(() => 1, 'ENOENT')).toEqualTypeOf<number | undefined>();
    expectTypeOf(ignore(async () => 1, NotFound, /x/)).toEqualTypeOf<Promise<number | undefined>>();
    // @ts-expect-error ignoring everything is never meant
    ignore(() => 1);
  });

  test('the calls can be used in generic functions', () => {
    const first = <T>(list: T[]): T => must(list[0], 'an item');
    const unwrap = <T>(result: Result<T, Error>): T => orThrow(result);
    const traced = <T>(load: () => Promise<T>): Promise<T> => annotate('load', load);
    const guarded = <T>(load: () => Promise<T>): Promise<Result<T>> => attempt(load);
    const closing = <T>(load: () => Promise<T>): Promise<T> => scope(async () => load());
    const optional = <T>(load: () => Promise<T>): Promise<T | undefined> => ignore(load, NotFound);
    const counted = <T, E>(result: Result<T[], E>): Result<number, E> => Result.map(result, (list) => list.length);
    expectTypeOf([first, unwrap, traced, guarded, closing, optional, counted]).not.toBeAny();
  });

  test('scope, parallel, aggregate and collect', () => {
    expectTypeOf(scope(({ defer }) => (defer(() => {}), 1))).toEqualTypeOf<number>();
    expectTypeOf(scope(async () => 1)).toEqualTypeOf<Promise<number>>();
    expectTypeOf(parallel([Promise.resolve(1), async () => row, () => union])).toEqualTypeOf<
      Promise<[number, Row, UserNotFound | DbTimeout]>
    >();
    expectTypeOf(parallel([row].map((each) => async () => each))).toEqualTypeOf<Promise<Row[]>>();
    expectTypeOf(aggregate([new DbTimeout(), undefined])).toEqualTypeOf<Aggregate<DbTimeout> | undefined>();
    expectTypeOf(
      collect('form')
        .add(parsed)
        .add(unknown)
        .add(row.table && 'text')
        .child(0)
        .toError()?.code,
    ).toEqualTypeOf<'invalid' | undefined>();
    expectTypeOf(fromResponse).toBeCallableWith(new Response());
  });
});
