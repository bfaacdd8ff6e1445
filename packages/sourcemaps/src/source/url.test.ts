import { afterEach, describe, expect, test, vi } from 'vitest';
import { inlineMap } from './url.ts';

const MAP = '{"version":3,"sources":["größe/🛒.ts"],"mappings":"AAAA,CAAC"}';
const BASE64 = Buffer.from(MAP).toString('base64');

afterEach(() => vi.unstubAllGlobals());

describe.each([
  ['in Node', Buffer],
  ['in a page, which has no Buffer', undefined],
])('%s', (_, buffer) => {
  test.each([
    ['base64', `data:application/json;charset=utf-8;base64,${BASE64}`, MAP],
    ['percent-encoding', `data:application/json,${encodeURIComponent(MAP)}`, MAP],
    ['text that is not encoded', 'data:application/json,{"file":"100%.js"}', '{"file":"100%.js"}'],
  ])('an inline map is read from %s', (_, url, expected) => {
    vi.stubGlobal('Buffer', buffer);
    expect(inlineMap(url)).toBe(expected);
  });
});
