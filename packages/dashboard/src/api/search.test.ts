import { expect, test } from 'vitest';
import { parseSearch } from './search.ts';

test.each([
  ['TypeError: no  cart', ['TypeError', 'no', 'cart'], []],
  ['"no cart" https://shop.test/a std::io', ['no cart', 'https://shop.test/a', 'std::io'], []],
  ['slow at:12:30', ['slow'], [['at', '12:30']]],
  ['name:"Ada L', [], [['name', 'Ada L']]],
])('the search %s', (search, words, facets) => {
  expect(parseSearch(search)).toEqual({ words, facets });
});
