import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatPair, meaningsOf, parsePair, parseSearch } from './parse-search.ts';

test.each([
  ['TypeError: no  cart', { words: ['TypeError', 'no', 'cart'] }],
  ['"no cart" https://shop.test/a std::io /a/:id', { words: ['no cart', 'https://shop.test/a', 'std::io', '/a/:id'] }],
  ['“no pool” 127.0.0.1:5432', { words: ['no pool', '127.0.0.1:5432'] }],
  ['"db:5432" "open:quote', { words: ['db:5432', 'open:quote'] }],
  ['slow at:12:30', { words: ['slow'], pairs: [['at', '12:30']] }],
  ['name:"Ada L', { pairs: [['name', 'Ada L']] }],
  [
    String.raw`"a key":"say \"x\"" path:"C:\app"`,
    {
      pairs: [
        ['a key', 'say "x"'],
        ['path', 'C:\\app'],
      ],
    },
  ],
  ['-service:noisy -timeout -"two words"', { notWords: ['timeout', 'two words'], notPairs: [['service', 'noisy']] }],
  ['code - --force "-x" "-1"', { words: ['code', '-', '--force', '-x', '-1'] }],
  ['-503 -10.0.0.5 -/cart/:id -„no pool“', { notWords: ['503', '10.0.0.5', '/cart/:id', 'no pool'] }],
  ["can't open 'a b' name:‘Ada L’", { words: ["can't", 'open', 'a b'], pairs: [['name', 'Ada L']] }],
])('the search %s', (search, expected) => {
  expect(parseSearch(search)).toEqual({ words: [], pairs: [], notWords: [], notPairs: [], ...expected });
});

test('every key and value can be searched for', () => {
  const text = fc.string({ unit: fc.constantFrom(...`a1 :"'“”{},=\\/-\n\u00a0é`) });
  fc.assert(
    fc.property(text, text, (key, value) => {
      expect(parsePair(formatPair(key, value))).toEqual([key, value]);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.each(['orderId:\u00a09', 'orderId = 9', '[orderId=9]', '\\"orderId\\":9', '\u200eorderId:9', 'orderId:9 -'])(
  'the pasted %j can mean its pair',
  (text) =>
    expect(meaningsOf(text)).toContainEqual({ words: [], pairs: [['orderId', '9']], notWords: [], notPairs: [] }),
);

test.each(['-"orderId": 9', '-orderId=9', '–orderId:9', '−orderId: 9'])(
  '%j first of all leaves its pair out',
  (text) => {
    expect(meaningsOf(text)[0]).toMatchObject({ words: [], pairs: [], notPairs: [['orderId', '9']] });
  },
);
