import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseStacktrace } from '../stacktrace/parse.ts';
import { recognise } from './recognise.ts';

function isOneBug(language, a, b) {
  const [first, second] = [a, b].map(({ stack = '', message = 'failed', type = 'Error', ...scene }) => {
    const { layers, dialect } = parseStacktrace(stack, { type, message, language });
    return recognise({ report: { v: 1, layers }, scene: { ...scene, language: dialect?.language } }).keys();
  });
  return first.some(({ text }) => second.some((key) => key.text === text));
}

const inPython = (file) => ({
  stack: `Traceback (most recent call last):\n  File "${file}", line 2, in show\nError: failed`,
});

test.each([
  [true, '/app/main.py', '/srv/shop/main.py'],
  [true, '/home/ann/shop/users/views.py', 'C:\\shop\\releases\\7\\users\\views.py'],
  [false, '/app/users/views.py', '/app/orders/views.py'],
  [false, '/srv/shop/users/views.py', '/srv/shop/views.py'],
])('one file: %s, for %s and %s', (isSame, a, b) => expect(isOneBug('python', inPython(a), inPython(b))).toBe(isSame));

test.each([
  [true, { span: 'GET /users/17' }, { span: 'GET /users/9f3c?tab=2' }],
  [false, { span: 'GET /v1/users' }, { span: 'GET /v2/users' }],
  [false, { code: 'main.charge' }, { code: 'main.refund' }],
  [true, { message: 'user alice not found' }, { message: 'user bob not found' }],
  [true, { message: 'cannot save {Name:ann} id=x' }, { message: 'cannot save {Name:bob} id=y' }],
  [false, { message: 'unexpected status 401' }, { message: 'unexpected status 503' }],
  [false, { message: 'cannot open database' }, { message: 'cannot open socket' }],
])('without a stack, one bug: %s, for %j and %j', (isSame, a, b) => expect(isOneBug('go', a, b)).toBe(isSame));

const answerTo = (request, status = 500) => {
  const [method, url] = request.split(' ');
  const frames = [{ file: 'node_modules/axios/lib/core/createError.js', line: 16, column: 15, inApp: false }];
  const layer = { role: 'foreign', type: 'Error', message: 'Request failed', context: { status, method, url }, frames };
  return recognise({ report: { v: 1, layers: [layer] } }).keys()[0].text;
};

test.each([
  [false, answerTo('POST /api/user/login'), answerTo('POST /api/user/logout')],
  [false, answerTo('GET /api/cart'), answerTo('DELETE /api/cart')],
  [false, answerTo('GET /api/cart'), answerTo('GET /api/cart', 404)],
  [false, answerTo('GET /v1/orders/7/items'), answerTo('GET /v1/orders/7/refunds')],
  [true, answerTo('GET /order/7'), answerTo('GET /order/9f3c-77?tab=2')],
  [true, answerTo('GET /users/ada/avatar'), answerTo('GET /users/bob/avatar')],
  [true, answerTo('GET https://shop.example/cart'), answerTo('GET http://localhost:3000/cart/')],
])('a refused call without a frame of the app, one bug: %s (%#)', (isSame, a, b) => expect(a === b).toBe(isSame));

const TRIPPED = "Cannot read properties of undefined (reading 'trim')";
const inPackage = (name, file, line = 1) => ({
  type: 'TypeError',
  message: TRIPPED,
  stack: `TypeError: ${TRIPPED}\n    at ${name} (/srv/node_modules/tool/${file}:${line}:42)`,
});

test.each([
  [true, inPackage('list', 'routes.js'), inPackage('list', 'routes.js', 90)],
  [false, inPackage('list', 'routes.js'), inPackage('ignore', 'routes.js')],
  [false, inPackage('Timeout._onTimeout', 'list.js'), inPackage('Timeout._onTimeout', 'ignore.js')],
  [false, inPackage('Object.<anonymous>', 'list.js'), inPackage('Object.<anonymous>', 'ignore.js')],
])('with frames of a package alone, one bug: %s (%#)', (isSame, a, b) => expect(isOneBug('nodejs', a, b)).toBe(isSame));

test('fuzz: any report has keys', () => {
  const text = (...likely) => fc.oneof(fc.constantFrom(...likely), fc.string());
  const source = fc.record({
    before: fc.array(fc.string()),
    line: text('a.b(c)', 'throw new Error(message)'),
    after: fc.array(fc.string()),
  });
  const frame = fc.record(
    {
      file: text('node_modules/@a/b/c.js', 'a-1234abcd.js'),
      function: text('assert'),
      line: fc.nat(5),
      column: fc.nat(900),
      inApp: fc.boolean(),
      source,
    },
    { requiredKeys: ['file'] },
  );
  const layer = fc.record(
    {
      type: text('TypeError', 'RecursionError'),
      message: text("x (reading 'b')", 'connect ECONNREFUSED a:1'),
      code: text('ECONNREFUSED'),
      role: fc.constantFrom('wrap', 'value'),
      relation: fc.constantFrom('cause', 'member', 'suppressed'),
      via: fc.constantFrom('', '', 'original'),
      context: fc.dictionary(text('message', 'name'), fc.jsonValue({ maxDepth: 1 })),
      frames: fc.array(frame, { maxLength: 4 }),
    },
    { requiredKeys: ['type', 'message'] },
  );
  const scene = fc.constantFrom(undefined, {}, { language: 'go' }, { language: 'python' });
  const property = fc.property(fc.array(layer, { minLength: 1, maxLength: 4 }), scene, (given, scene) => {
    const layers = given.map((each, index) => (index > 0 ? { ...each, parent: index >> 1 } : each));
    expect(recognise({ report: { v: 1, layers }, scene }).keys().length).toBeGreaterThan(0);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('in Python, a call is the same once it is wrapped, and two wrapped calls differ by their messages', () => {
  const keysOf = (line, code, message) => {
    const stack = `Traceback (most recent call last):\n  File "/app/a.py", line ${line}, in pay\n    ${code}\nValueError: ${message}`;
    const { layers } = parseStacktrace(stack, { type: 'ValueError', message, language: 'python' });
    return recognise({ report: { v: 1, layers }, scene: { language: 'python' } }).keys();
  };
  const finds = (earlier, later) => earlier.some(({ text, learns = text }) => later.some((key) => key.text === learns));
  const whole = keysOf(2, 'raise ValueError(f"card of {name} is declined")', 'card of ann is declined');
  const wrapped = keysOf(5, 'raise ValueError(', 'card of bob is declined');
  expect([finds(whole, wrapped), finds(wrapped, whole)]).toEqual([true, true]);
  expect(finds(wrapped, keysOf(9, 'raise ValueError(', 'the basket is empty'))).toBe(false);
  expect(finds(whole, keysOf(9, 'raise ValueError("card of shop is declined")', 'card of shop is declined'))).toBe(
    false,
  );
});
