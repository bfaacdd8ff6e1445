// One test for each row of the table of Go idioms in docs/errors.md, in its order.
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import {
  Conflict,
  Fault,
  Forbidden,
  Internal,
  NotFound,
  Result,
  Unavailable,
  aggregate,
  annotate,
  attempt,
  collect,
  configure,
  contextOf,
  define,
  ensure,
  findError,
  formatError,
  grpcCode,
  hasError,
  hasTag,
  httpStatus,
  ignore,
  kindOf,
  lazy,
  matchError,
  must,
  orThrow,
  parallel,
  parseStack,
  publicMessage,
  rootCause,
  scope,
  toFault,
  walkError,
  wrap,
  wrapIf,
  wrapper,
} from '@tracefault/core';
import { ROOT } from '../../../e2e/support/processes.ts';
import { background, formatError as formatWithSource, mustEnv, runMain } from '@tracefault/node';
import { recordReports, toFailWith } from '@tracefault/node/testing';

class UserNotFound extends NotFound.extend('user.not_found', {
  message: (c: { id: string }) => `user ${c.id} not found`,
  publicMessage: 'No such user',
}) {}
class DbTimeout extends define('db.timeout', { kind: 'timeout', message: 'query timed out', tags: ['temporary'] }) {}
class EndOfInput extends define('io.eof', { message: 'end of input', stack: false }) {}

const EOF = Object.freeze(new EndOfInput());

function fail(error: unknown): never {
  throw error;
}

function thrownBy(work: () => unknown): unknown {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

const framesOf = (error: Error) => parseStack(error.stack ?? '');

test('sentinel errors are found through wraps, and can have a cause', () => {
  const error = wrap(wrap(EOF, 'read header'), 'open archive');
  expect(error.message).toBe('open archive: read header: end of input');
  expect(hasError(error, EOF)).toBe(true);
  expect(hasError(new EndOfInput(), EOF)).toBe(false);

  const caused = new EndOfInput({}, { cause: new DbTimeout() });
  expect([hasError(caused, EndOfInput), hasError(caused, DbTimeout)]).toEqual([true, true]);
});

test('templates make messages, data merges up the chain, tags mark the temporary, and nil passes through', () => {
  const error = wrap(new UserNotFound({ id: '42' }), 'load', { try: 1, shard: 7 });
  expect(error.message).toBe('load: user 42 not found');
  expect(contextOf(wrap(error, 'retry', { try: 2 }))).toEqual({ id: '42', shard: 7, try: 2 });
  expect([hasTag(wrap(new DbTimeout(), 'load'), 'temporary'), hasTag(error, 'temporary')]).toEqual([true, false]);
  expect([wrapIf(null, 'load'), wrapIf(undefined, 'load')]).toEqual([null, undefined]);
  expect(wrapIf(EOF, 'load').message).toBe('load: end of input');
});

test('enumerated causes are switched on, take no stack, and keep their root cause when re-mapped', () => {
  const read = (id: string) => (id ? Result.err(new UserNotFound({ id })) : Result.err(EOF));
  const explain = (id: string) =>
    matchError(read(id).error, { 'user.not_found': (e) => `no ${e.context.id}`, 'io.eof': () => 'done' });
  expect([explain('42'), explain('')]).toEqual(['no 42', 'done']);
  expect(framesOf(EOF)).toEqual([]);

  const mapped = Result.mapError(read(''), (cause) => new Unavailable({}, { cause, opaque: true }));
  const error = !mapped.ok && mapped.error;
  expect([kindOf(error), hasError(error, EOF)]).toEqual(['unavailable', false]);
  expect(rootCause(error)).toBe(EOF);
});

test('errors form a hierarchy, and take a message and a cause', () => {
  class AdminNotFound extends UserNotFound.extend('user.admin_not_found') {}
  const error = new AdminNotFound({ id: '1' }, { message: 'nobody is in charge', cause: EOF });
  for (const ancestor of [AdminNotFound, UserNotFound, NotFound, Fault, Error]) expect(error).toBeInstanceOf(ancestor);
  expect(new UserNotFound({ id: '1' })).not.toBeInstanceOf(AdminNotFound);
  expect(error.ownMessage).toBe('nobody is in charge');
  expect(error.cause).toBe(EOF);
});

test('kinds map to HTTP and gRPC, each level has its fields, and clients get a message of their own', () => {
  const error = wrap(new UserNotFound({ id: '42' }), 'load profile', { shard: 7 });
  expect([kindOf(error), httpStatus(error), grpcCode(error)]).toEqual(['not_found', 404, 5]);
  expect([error.context, error.cause.context]).toEqual([{ shard: 7 }, { id: '42' }]);
  expect(publicMessage(error)).toBe('No such user');
  expect(formatError(error, { stack: false })).toMatch(/load profile\n.*shard: 7\n.*user 42 not found\n.*id: "42"/);
});

test("Check and Handle catch by hierarchy, and only one's own errors", () => {
  const missing = Result.err(new UserNotFound({ id: '42' }));
  const result = attempt(() => annotate('load profile', () => orThrow(missing)), NotFound);
  const handled = !result.ok && matchError(result.error, { not_found: (_, whole) => whole.message });
  expect(handled).toBe('load profile: user 42 not found');

  const bug = new TypeError('a bug', { cause: missing.error });
  expect(thrownBy(() => attempt(() => fail(bug), NotFound))).toBe(bug);

  const parse = Result.safe(JSON.parse, SyntaxError);
  expect([parse('1'), parse('{')]).toEqual([Result.ok(1), Result.err(expect.any(SyntaxError))]);
});

test("a trace has source lines, one's own logger sees each report, and main is checked", async () => {
  const error = wrap(new Error('disk full'), 'save draft');
  expect(formatWithSource(error)).toMatch(/> \d+ \| +const error = wrap\(/);

  const logged: string[] = [];
  const recording = recordReports({ onReport: (_, { message }) => logged.push(message) });
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  await runMain(() => fail(error));
  const [printed, exitCode] = [stderr.mock.calls.join(), process.exitCode];
  process.exitCode = undefined;
  stderr.mockRestore();
  recording.stop();
  expect([logged, exitCode]).toEqual([['save draft: disk full'], 1]);
  expect(printed).toContain('└─ Error: disk full');
});

test("any value gains a stack, a code and data; stacks can be switched off; a helper's frames are skipped", () => {
  function decorate() {
    return wrap(toFault(Object.assign(new Error('busy'), { code: 'EBUSY' })), 'lock', { path: 'db' });
  }
  expect(decorate()).toMatchObject({ code: 'EBUSY', message: 'lock: busy', context: { path: 'db' } });
  expect(framesOf(decorate())[0]?.function).toBe('decorate');
  expect(framesOf(toFault('just text'))).not.toEqual([]);

  function clash(): Conflict {
    return new Conflict('taken', { stackStart: clash });
  }
  function register() {
    return clash();
  }
  expect(framesOf(register())[0]?.function).toBe('register');

  onTestFinished(() => configure({ stacks: undefined }));
  configure({ stacks: 'none' });
  expect([framesOf(register()), framesOf(decorate())]).toEqual([[], []]);
});

test('wrappers compose, lazy values wait for their level, scopes close and undo, and errors are ignored', async () => {
  const dump = vi.fn(() => 'the whole ledger');
  const inBilling = wrapper('charge', { dump: lazy(dump, 'debug') })
    .with({ invoice: 7 })
    .with(wrapper('billing'));
  const error = inBilling(EOF);
  expect([error.message, contextOf(error).invoice]).toEqual(['billing: charge: end of input', 7]);
  expect(formatError(error)).not.toContain('the whole ledger');
  expect(dump).not.toHaveBeenCalled();
  expect(formatError(error, { debug: true })).toContain('the whole ledger');

  const steps: string[] = [];
  const write = (body: () => void) =>
    scope(({ defer, onError }) => {
      onError(() => steps.push('undo'));
      defer(() => steps.push('close'));
      body();
    });
  write(() => steps.push('write'));
  expect(thrownBy(() => write(() => fail(error)))).toBe(error);
  expect(steps).toEqual(['write', 'close', 'close', 'undo']);

  for (const target of [EOF, EndOfInput, /end of/]) expect(ignore(() => fail(error), target)).toBeUndefined();
  expect(thrownBy(() => ignore(() => fail(error), NotFound))).toBe(error);
  await expect(ignore(readFile(`${ROOT}no-such-file`), 'ENOENT')).resolves.toBeUndefined();
});

test('a tree of errors is built, walked and printed', () => {
  const problems = collect('order');
  expect(problems.toError()).toBeUndefined();
  problems.add('is empty').child('address').child('city').add('is required');
  const tree = problems.toError();
  expect(problems.size).toBe(2);
  expect(walkError(tree).map(({ error, depth }) => `${depth} ${toFault(error).ownMessage}`)).toEqual([
    '0 order',
    '1 is empty',
    '1 address',
    '2 city',
    '3 is required',
  ]);
  expect(formatError(tree, { stack: false })).toMatch(
    /order\n├─ .*is empty\n└─ .*address\n +└─ .*city\n +└─ .*is required/,
  );
});

test("Is, As and Join search a tree; a business error takes a cause's place; Assert and Must hold", () => {
  const joined = aggregate([wrap(EOF, 'read'), undefined, new UserNotFound({ id: '42' })]);
  expect([joined?.errors.length, hasError(joined, EOF), findError(joined, UserNotFound)?.context.id]).toEqual([
    2,
    true,
    '42',
  ]);
  expect(aggregate([null, undefined])).toBeUndefined();

  const replaced = thrownBy(() => orThrow(Result.err(EOF), (cause) => new Forbidden('no ticket', { cause })));
  expect(replaced).toBeInstanceOf(Forbidden);
  expect(rootCause(replaced)).toBe(EOF);

  expect(() => mustEnv('NO_SUCH_VARIABLE')).toThrow('NO_SUCH_VARIABLE is not set');
  expect(() => ensure(true, 'holds')).not.toThrow();
  expect(() => ensure(false, 'must hold')).toThrow(Internal);
  expect(must(0, 'a count')).toBe(0);
  expect(() => must(null, () => new UserNotFound({ id: '42' }))).toThrow(UserNotFound);
});

test('? leaves at the first failure, and parallel calls join their errors', async () => {
  const steps: string[] = [];
  const result = Result.gen(function* () {
    try {
      steps.push(yield* Result.check(Result.ok('first')));
      yield* Result.check(Result.err(EOF), 'read second');
      steps.push('unreached');
    } finally {
      steps.push('finally');
    }
  });
  expect(result).toMatchObject({ ok: false, error: { message: 'read second: end of input' } });
  expect(steps).toEqual(['first', 'finally']);

  await expect(parallel([sleep(1, 'a'), () => 2])).resolves.toEqual(['a', 2]);
  const late = new DbTimeout();
  const failing = parallel([() => fail(EOF), sleep(1, 'fine'), sleep(5).then(() => fail(late))]);
  await expect(failing).rejects.toMatchObject({ errors: [EOF, late] });

  const recording = recordReports();
  await background(() => fail(late));
  recording.stop();
  expect(recording.reports).toMatchObject([{ layers: [{ code: 'db.timeout' }] }]);
  expect((await toFailWith(failing, UserNotFound)).message()).toMatch(/├─ .*end of input[^]*└─ DbTimeout/);
});
