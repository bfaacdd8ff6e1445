import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fingerprint, serializeError, wrap } from '../index.node.ts';
import { groupReport } from './group.ts';

const of = (error) => fingerprint(serializeError(error));
const made = (stack, fields = {}) => Object.assign(new TypeError('x is undefined'), { stack }, fields);
const at = (place, fields) => made(`    at ${place}`, fields);
const bug = (fields) => at('load (/app/user.js:1:1)', fields);

test.each([
  ['line numbers', bug(), at('load (/app/user.js:90:7)')],
  ['install folders', bug(), at('load (C:\\releases\\7\\user.js:1:1)')],
  ['Vite hashes', at('f (https://a/index-BxYz12_b.js:1:1)'), at('f (https://b/index-C-9kQwe1.js?v=2:1:1)')],
  ['webpack hashes', at('f (https://a/main.3f2a1b9c.chunk.js:1:1)'), at('f (https://a/main.00ffe1d2.chunk.js:1:1)')],
  ['browsers', at('Object.load (https://a/u.js:1:1)'), made('load@https://a/u.js:1:9', { message: 'no object' })],
  ['ids in a page’s address', at('f (https://a/users/41:1:1)'), at('f (https://a/users/97:1:1)')],
  ['library frames', bug(), made('    at q (/app/node_modules/pg/a.js:1:1)\n    at load (/app/user.js:1:1)')],
  ['outer wraps', bug(), wrap(bug(), 'outer')],
  ['values in a message', 'user 41 "ann" at 2026-01-02', 'user 9f3c-77 "bob" at 2027-11-12'],
  ['dates in a message', `late ${new Date(0).toUTCString()}`, `late ${new Date(1e12).toUTCString()}`],
  ['the order and number of members', new AggregateError([bug(), 'a']), new AggregateError(['a', bug(), bug()])],
])('it stays the same across %s', (_, a, b) => expect(of(a)).toBe(of(b)));

test.each([
  ['type', bug(), bug({ name: 'RangeError' })],
  ['function', bug(), at('save (/app/user.js:1:1)')],
  ['file', bug(), at('load (/app/order.js:1:1)')],
  ['file whose name looks like a hash', at('f (/app/userAuth.js:1:1)'), at('f (/app/cartItem.js:1:1)')],
  ['system code', bug({ code: 'ENOENT' }), bug({ code: 'EACCES' })],
  ['upstream status', bug({ response: { status: 400 } }), bug({ response: { status: 504 } })],
  ['root cause', bug({ cause: made('', { code: 'A' }) }), bug({ cause: made('', { code: 'B' }) })],
  ['message, without frames', 'disk full', 'queue closed'],
])('it differs for another %s', (_, a, b) => expect(of(a)).not.toBe(of(b)));

test.each([
  ['connect ECONNREFUSED postgres://app:hunter2@db:5432/users?id=41', 'db:5432'],
  ['getaddrinfo ENOTFOUND https://api.example/users/41', 'api.example'],
  ['connect ETIMEDOUT mongodb+srv://cluster.example?appName=41', 'cluster.example'],
  ['connect ECONNREFUSED ::1:27017, connect ECONNREFUSED 127.0.0.1:27017', 'localhost:27017'],
  ['connect ECONNREFUSED /var/run/postgresql/.s.PGSQL.5432', '/var/run/postgresql/.s.PGSQL.5432'],
  ['Connect Timeout Error (attempted address: api.example:443, timeout: 10000ms)', 'api.example:443'],
  ['Connect Timeout Error (attempted addresses: 192.0.2.1:443)', '192.0.2.1:443'],
])('%s is grouped by its host alone', (message, host) => {
  expect(groupReport(serializeError(new Error(message)), {}).grouping.parts).toEqual([`no connection to ${host}`]);
});

const inTemplate = (line, column, after = []) => {
  const frames = [
    { file: 'Cart.vue', line: 5, column, inApp: true, mapped: true, source: { before: [], line, after } },
  ];
  return fingerprint({ v: 1, layers: [{ type: 'TypeError', message: 'failed', frames }] });
};

test('handlers in a Vue template are told apart by their code, though the map leads only to their tag', () => {
  const link = (code) => inTemplate(`  <a-link id="go" @click="${code}">Go</a-link>`, 14);
  const wrapped = (code) => inTemplate('  id="go"', 6, [`  @click="${code}"`, '  class="wide"']);
  expect(link('cart.pay()')).not.toBe(link('cart.empty()'));
  expect(wrapped('cart.pay()')).not.toBe(wrapped('cart.empty()'));
  expect(link('cart.pay()')).toBe(inTemplate('  id="go"', 6, ['  @click="cart.pay()"', '>']));
  expect(inTemplate('  if (cart.size > 0) pay("a");', 12)).toBe(inTemplate('  if (cart.size > 1) pay("b");', 12));
});

test('an app’s own parts win', () => {
  const grouping = { version: 1, source: 'app', parts: ['checkout'] };
  const [a, b] = [bug(), 'other'].map((error) => fingerprint({ ...serializeError(error), grouping }));
  expect(a).toBe(b);
  expect(a).not.toBe(of(bug()));
});

test('version 1 is as the first release made it, and a report keeps its own version', () => {
  const report = serializeError(bug());
  const first = { ...report, grouping: { version: 1, source: 'unmapped', parts: [] } };
  expect([fingerprint(report, { grouping: 1 }), fingerprint(first)]).toEqual(['b67cfb3e5054e9f3', 'b67cfb3e5054e9f3']);
  expect([report].map(fingerprint)).toEqual([fingerprint(first, { grouping: 2 })]);
  expect(fingerprint(report)).not.toBe(fingerprint(first));
  expect(() => fingerprint(report, { grouping: 3 })).toThrow('option "grouping" must be one of 1, 2, got 3');
});

/** The fingerprint of an error at the ^ in some lines of source. */
function inSource(text, message = 'failed', caller = 'main') {
  const lines = text.split('\n');
  const index = lines.findIndex((line) => line.includes('^'));
  const [before, after] = [lines.slice(0, index).slice(-2), lines.slice(index + 1, index + 3)];
  const source = { before, line: lines[index].replace('^', ''), after };
  const frames = [
    { function: 'f', file: 'a.js', line: 9, column: lines[index].indexOf('^') + 1, inApp: true, source },
    { function: caller, file: 'b.js', line: 9, column: 1, inApp: true },
  ];
  return fingerprint({ v: 1, layers: [{ role: 'foreign', type: 'TypeError', message, frames }] });
}

test.each([
  ["throw ^new Error('no card');", 'throw new Error^("no card")'],
  ["throw ^new Error('no card');", '^throw new Error(\n  `no card`, // why\n);'],
  ['return user.profile.^name;', '^return user!.profile\n  .name'],
  ['const rows = db.from(table).^select();', 'const rows = db\n  .from(table)\n  .^select();'],
  ['if (!a) throw ^new Invalid();', 'if (!a) {\n  throw ^new Invalid();\n}'],
])('engines and formatters make no difference: %j, %j', (a, b) => expect(inSource(a)).toBe(inSource(b)));

test.each([
  ["Cannot read properties of undefined (reading 'profile')", `can't access property "profile", e is undefined`],
  ["Cannot read properties of undefined (reading 'profile')", "undefined is not an object (evaluating 'e.profile')"],
])('nor does their wording: %s, %s', (a, b) => {
  expect(inSource('user.^profile.name', a)).toBe(inSource('user.^profile.name', b));
  expect(inSource('user.^profile.name', a)).not.toBe(inSource('user.^profile.name', a.replace('profile', 'name')));
});

test.each([
  [true, 'const run = (q, p) =>\n  pool.^query(q, p);'],
  [true, 'const response = await ^fetch(`${BASE}${path}`, init);'],
  [true, 'return v.^parse(schema, input);'],
  [true, 'throw ^new HttpError(status, message);'],
  [false, "return pool.^query('SELECT 1 WHERE id = $1', [id]);"],
  [false, 'const response = await ^fetch(`${BASE}/users/${id}`);'],
  [false, 'function read(input) {\n  return User.^parse(input);'],
  [false, "throw ^new Error('cannot save: ' + error.message);"],
  [false, "const response = await fetch('/users');\nif (!response.ok) throw ^new Error(`HTTP ${response.status}`);"],
  [false, 'function find(id) {\n  if (!id) {\n    return ^new NotFound({ id });'],
])('the caller counts: %s, for %j', (counts, text) => {
  expect(inSource(text, 'failed', 'a') !== inSource(text, 'failed', 'b')).toBe(counts);
});

test('fuzz: any source, column and message give a fingerprint', () => {
  const piece = fc.constantFrom(
    ..."a . ( ) [ ] { } , = => ' ` ${ // /* \\ new throw if fetch query \n \u{1F600}".split(' '),
    ' ',
  );
  const text = fc.array(piece, { maxLength: 30 }).map((pieces) => pieces.join(''));
  const property = fc.property(text, text, fc.string(), (a, b, message) => {
    expect(inSource(`${a}^${b}`, message)).toMatch(/^[\da-f]{16}$/);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
