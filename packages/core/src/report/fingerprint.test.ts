import { expect, test } from 'vitest';
import { fingerprint, serializeError, wrap } from '../index.ts';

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

test('an app’s own parts win', () => {
  const grouping = { version: 1, source: 'app', parts: ['checkout'] };
  const [a, b] = [bug(), 'other'].map((error) => fingerprint({ ...serializeError(error), grouping }));
  expect(a).toBe(b);
  expect(a).not.toBe(of(bug()));
});
