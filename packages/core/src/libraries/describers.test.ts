import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { configure, deserializeError, findError, fingerprint, serializeError, summarize, wrap } from '../index.node.ts';
import { readStatement } from './server/statement.ts';

afterEach(() => configure({ describers: undefined }));
const errorWith = (message, fields) => Object.assign(new Error(message), fields);

const BILLING = {
  match: (error) => error.name === 'BillingError',
  fields: ['invoiceId', 'gateway.region', 'note'],
  cause: 'gateway.failure',
  data: ['customer'],
};
const billingError = () =>
  errorWith('Bob (ann@shop.test) cannot pay', {
    name: 'BillingError',
    invoiceId: 7,
    note: 'ask ann@shop.test',
    other: 'not named',
    customer: { name: 'Bob', mails: ['ann@shop.test'] },
    gateway: { region: 'eu', failure: errorWith('no card for ann@shop.test', { code: 'E_CARD' }) },
  });

test("an app's row says what is sent, where the inner error is, and what is data", () => {
  configure({ describers: [BILLING] });
  const error = billingError();
  const { layers } = serializeError(new Error(`checkout: ${error.message}`, { cause: error }));
  expect(layers.map(({ message, context, via }) => ({ message, context, via }))).toEqual([
    { message: 'checkout: [redacted] ([redacted]) cannot pay' },
    { message: '[redacted] ([redacted]) cannot pay', context: { invoiceId: 7, region: 'eu', note: 'ask [redacted]' } },
    { message: 'no card for [redacted]', via: 'gateway.failure' },
  ]);
  expect(findError(error, 'E_CARD')).toBe(error.gateway.failure);
});

test("a library's rows and the app's add up, and the latest is asked first", () => {
  const row = (name, field) => ({ match: (error) => error.name === name, fields: [field] });
  configure({ describers: [row('A', 'first'), row('B', 'first')] });
  configure({ describers: [row('B', 'second')] });
  const contextOf = (name) => serializeError(errorWith('x', { name, first: 1, second: 2 })).layers[0].context;
  expect([contextOf('A'), contextOf('B')]).toEqual([{ first: 1 }, { second: 2 }]);
});

test('a row that throws loses no error, and sends nothing that it was meant to take out', () => {
  const broken = () => JSON.parse('{');
  configure({ describers: [{ match: broken }, { match: () => true, fields: broken, message: broken }] });
  expect(serializeError(errorWith('of ann', { code: 'E_X', who: 'ann' })).layers).toMatchObject([
    { type: 'Error', code: 'E_X', message: '[redacted]' },
  ]);
  configure({ describers: [{ match: () => true, data: broken }] });
  expect(JSON.stringify(serializeError(errorWith('of ann', { who: 'ann' })).layers[0])).not.toMatch(/\bann\b/);
});

test.each([
  [{}, '"match" is missing'],
  [{ match: 'BillingError' }, 'item 1: option "match" must be a function'],
  [{ match: Boolean, field: ['a'] }, 'unknown option "field"'],
  [{ match: Boolean, data: 'customer' }, '"data" must be a list of names, or a function'],
])('the row %o is refused', (row, message) => expect(() => configure({ describers: [row] })).toThrow(message));

test('an error without a row keeps its fields, but for those that hold what it was given', () => {
  const error = errorWith('cannot store "ab" for ann@shop.test', {
    attempt: 2,
    call: { args: ['ab', 'ann@shop.test'] },
  });
  expect(serializeError(error).layers[0]).toMatchObject({
    message: 'cannot store "[redacted]" for [redacted]',
    context: { attempt: 2, call: { args: '[redacted]' } },
  });
});

test("a parameter also leaves the app's own words, but not the ids that the app has chosen to send", () => {
  const failed = errorWith('deadlock', {
    sql: 'update users set a = $1 where id = $2',
    parameters: ['ann@shop.test', 'u-123456'],
  });
  const context = { userId: 'u-123456', mail: 'ann@shop.test' };
  expect(serializeError(wrap(failed, 'save ann@shop.test', context)).layers[0]).toMatchObject({
    message: 'save [redacted]',
    context: { userId: 'u-123456', mail: '[redacted]' },
  });
});

test('a statement with thousands of parameters leaks none, also where its message is quoted', () => {
  const params = Array.from({ length: 5000 }, (_, index) => `user${index}@shop.test`);
  const query = 'insert into users select unnest($1)';
  const error = errorWith(`Failed query: ${query}\nparams: ${params}`, { query, params });
  expect(summarize(new Error(`import: ${error.message}`, { cause: error }))).toBe(`import: Failed query: ${query}`);
});

test.each(['originalError', 'parent', 'error', 'inner', 'sourceFailure'])(
  'an inner error under %s is a layer, which leaves the fingerprint as it was without it',
  (name) => {
    const outer = new Error('outer');
    const before = fingerprint(serializeError(outer));
    outer[name] = errorWith('inner', { code: 'E_INNER' });
    const report = serializeError(outer);
    expect(report.layers).toMatchObject([{}, { via: name, relation: 'cause', code: 'E_INNER' }]);
    expect([report, serializeError(deserializeError(report))].map(fingerprint)).toEqual([before, before]);
  },
);

test.each([
  [
    `select a1, "b 2" from t3 where c = 'it''s' and d > -1.5e3 limit $1`,
    'select a1, "b 2" from t3 where c = ? and d > -? limit $1',
  ],
  [
    "insert into `t` values (0xF0, X'AB', N'é', :a1, ?2, @p3) /* ann */",
    'insert into `t` values (?, ?, ?, :a1, ?2, @p3)',
  ],
  ["select $$a'b$$, $x$a$$b$x$, 1::int -- it's ann\nfrom t", 'select ?, ?, ?::int \nfrom t'],
  ["update t set a = 'x\\', b = 'ann'", 'update t set a = ? …[cut]'],
  ["select E'a\\'b', c", 'select ?, c'],
  ["select 'cut sho", 'select ?'],
])('the shape of %s', (sql, shape) => expect(readStatement(sql).shape).toBe(shape));

test('no literal reaches the shape, in either way of escaping', () => {
  const text = fc.string({ unit: fc.constantFrom('Z', "'", '"', '\\', '$', '-', '/', '*', ' ', '\n', '`') });
  const standard = (value) => `'${value.replaceAll("'", "''")}'`;
  const backslashed = (value) => `'${value.replace(/['"\\]/g, '\\$&')}'`;
  fc.assert(
    fc.property(fc.array(text), fc.constantFrom(standard, backslashed), (values, quote) => {
      expect(readStatement(`insert into t values (${values.map(quote)})`).shape).toMatch(
        /^insert into t values \([^Z]*$/,
      );
    }),
    { seed: 13, numRuns: 500 },
  );
});

test.each([
  [
    "update t set n = n - 1, m = a - b where c = 'x - y z' - deadlock detected",
    'update t set n = n - ?, m = a - b where c = ? - deadlock detected',
  ],
  [
    "delete from t where a < now() - interval '9 days' - SQLITE_BUSY: locked",
    'delete from t where a < now() - interval ? - SQLITE_BUSY: locked',
  ],
  [
    'insert or update on table "a" violates foreign key constraint "b_1"',
    'insert or update on table "a" violates foreign key constraint "b_1"',
  ],
])('the message %s', (message, shown) => {
  expect(summarize(errorWith(message, { severity: 'ERROR', code: '40P01' }))).toBe(shown);
});

test("an app's message that merely begins with a verb is no statement", () => {
  const message = "Update 7 of 'teapot' failed - try again in 30 s";
  expect(summarize(new Error(message))).toBe(message);
});
