import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { Fault, configure, serializeError, summarize } from '../index.node.ts';

afterEach(() => configure({ redact: undefined }));
const told = (message: string) => summarize(new Error(message));

test.each([
  ['no account for §@example.com.', 'ann.lee+shop'],
  ['<§@mail.example.co.uk>', "o'neil"],
  ['to §@bücher.example', 'jörg'],
  ['GET /users/§%40example.com/orders', 'ann%2Bshop'],
  ['mailto:§@example.com', 'ann'],
])('an address in %j loses its local part', (message, local) => {
  expect(told(message.replace('§', local))).toBe(message.replace('§', '[redacted]'));
});

test.each([
  'cannot find @tracefault/core@0.2.0',
  'git@github.com:shop/web.git',
  'logo@2x.png is missing',
  'total@cart.js:3:1',
  'root@localhost',
])('%j is no address', (message) => expect(told(message)).toBe(message));

test('every address of a message loses its local part and keeps its domain', () => {
  const address = fc.tuple(fc.stringMatching(/^q[a-z0-9._+-]{0,30}$/), fc.stringMatching(/^[a-f]{1,8}\.(com|org|de)$/));
  fc.assert(
    fc.property(fc.array(address, { minLength: 1 }), fc.constantFrom(' ', ', ', '; ', '\n'), (addresses, gap) => {
      const [given, hidden] = [([local]) => local, () => '[redacted]'].map((localOf) =>
        addresses.map((each) => `${localOf(each)}@${each[1]}`).join(gap),
      );
      expect(serializeError(new Error(given)).layers[0].message).toBe(hidden);
    }),
    { seed: 1 },
  );
});

test('an address that the app gives as context stays, and all do once the rule is disabled', () => {
  const error = new Fault('no account for ann@example.com', { context: { email: 'ann@example.com' } });
  expect(serializeError(error).layers[0]).toMatchObject({
    message: 'no account for [redacted]@example.com',
    context: { email: 'ann@example.com' },
  });
  configure({ redact: { disable: ['email'] } });
  expect(summarize(error)).toBe('no account for ann@example.com');
});

test.each([
  ['/home/ann/shop/cart.js', '~/shop/cart.js'],
  ['/Users/Ann Lee/shop/cart.js', '~/shop/cart.js'],
  ['C:\\Users\\ann\\shop\\cart.js', '~\\shop\\cart.js'],
  ['file:///home/ann/shop/cart.js', 'file:///~/shop/cart.js'],
  ['http://localhost:5173/@fs/Users/ann/lib/cart.js', 'http://localhost:5173/@fs/~/lib/cart.js'],
  ['https://shop.example/home/pages/cart.js', 'https://shop.example/home/pages/cart.js'],
  ['src/home/pages/cart.js', 'src/home/pages/cart.js'],
])('a frame in %s is shown in %s', (given, file) => {
  const error = Object.assign(new Error('x'), { stack: `Error: x\n    at total (${given}:3:1)` });
  expect(serializeError(error).layers[0].frames).toMatchObject([{ file }]);
});
