import { encode } from '@jridgewell/sourcemap-codec';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { Invalid } from '@tracefault/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createResolver } from './resolver.ts';

const PLAIN = { version: 3, sources: ['a.ts', 'b.ts'], names: ['x', 'y'], mappings: 'AAAA' };
const text = (fields) => JSON.stringify({ ...PLAIN, ...fields });
const index = (map, line = 0) => ({ version: 3, sections: [{ offset: { line, column: 0 }, map }] });

test('agrees with trace-mapping on any valid mappings, sorted or not', () => {
  const [column, either, far] = [fc.nat(40), fc.nat(1), fc.nat(2 ** 29)];
  const segment = fc.oneof(
    fc.tuple(column),
    fc.tuple(column, either, far, far),
    fc.tuple(column, either, far, far, either),
  );
  const property = fc.property(fc.array(fc.array(segment), { maxLength: 4 }), fc.nat(4), column, (lines, line, at) => {
    const map = text({ mappings: encode(lines) });
    const theirs = originalPositionFor(new TraceMap(map), { line: line + 1, column: at });
    const expected = {
      file: theirs.source,
      line: theirs.line,
      column: theirs.column + 1,
      name: theirs.name ?? undefined,
    };
    expect(createResolver(map).resolve(line + 1, at + 1)).toEqual(theirs.source === null ? undefined : expected);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test.each([
  ['in order', (line) => line],
  ['out of order', (line) => line.toReversed()],
])('finds every one of thousands of segments that are %s', (_, arrange) => {
  const lines = [1024, 0, 1, 2047].map((length, line) => Array.from({ length }, (_, n) => [3 * n, n % 2, line + n, n]));
  const { resolve } = createResolver(text({ mappings: encode(lines.map(arrange)) }));
  const found = lines.map((segments, line) => segments.map(([column]) => resolve(line + 1, column + 2)));
  const expected = ([, source, line, column]) => ({ file: PLAIN.sources[source], line: line + 1, column: column + 1 });
  expect(found).toEqual(lines.map((segments) => segments.map(expected)));
});

test('any mappings either load or are refused as invalid', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'AACDg/+,;é') }), (mappings) => {
    let resolver;
    try {
      resolver = createResolver(text({ mappings }));
    } catch (error) {
      return error instanceof Invalid;
    }
    return (resolver.resolve(1, 1)?.line ?? 1) >= 1;
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test.each(['\uFEFF', ")]}'\n", ")]}'"])('skips the prefix %j and keeps the debug id', (prefix) => {
  const resolver = createResolver(prefix + text({ debugId: 'abc' }));
  expect([resolver.debugId, resolver.resolve(1, 1)]).toEqual(['abc', { file: 'a.ts', line: 1, column: 1 }]);
});

test.each([0, -1, 1.5, NaN])('has nothing at line or column %d', (number) => {
  const { resolve } = createResolver(text({}));
  expect([resolve(number, 1), resolve(1, number)]).toEqual([undefined, undefined]);
});

test('a section far down costs nothing', () => {
  expect(createResolver(JSON.stringify(index(PLAIN, 2 ** 40))).resolve(2 ** 40 + 1, 1).file).toBe('a.ts');
});

test.each([
  ['is HTML', '<!doctype html>'],
  ['not JSON', text({}).slice(0, -3)],
  ['must be a JSON object', 'null'],
  ['as a string, but got object', PLAIN],
  ['source index 2, which is out of range', text({ mappings: 'AEAA' })],
  ['nested more than 16', JSON.stringify(Array.from({ length: 17 }).reduce((map) => index(map), PLAIN))],
])('says that a map %s', (problem, map) => {
  expect(() => createResolver(map)).toThrow(problem);
});

test('takes 128 MiB and no more', () => {
  const largest = text({}).padEnd(128 * 2 ** 20);
  expect(createResolver(largest).resolve(1, 1).file).toBe('a.ts');
  expect(() => createResolver(`${largest} `)).toThrow('larger than 128 MiB');
});

test('an empty file, and one in UTF-16, are named as such', () => {
  expect(() => createResolver('\n')).toThrow('it is empty');
  expect(() => createResolver(Buffer.from('\ufeff{}', 'utf16le').toString())).toThrow('it is not UTF-8');
});
