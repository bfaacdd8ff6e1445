import { expect, test } from 'vitest';
import { Fault, serializeError, summarize, wrap } from '../index.ts';
import { fitReport, readReport } from '../internal.ts';

const range = (length) => Array.from({ length }, (_, index) => index);
const keyed = (length, value) => Object.fromEntries(range(length).map((index) => [`k${index}`, value]));
const contextIn = (context) => serializeError(new Fault('x', { context })).layers[0].context;
const messageOf = (text) => serializeError(text).layers[0].message;
const chain = (length, text = '') => range(length - 1).reduce((error, n) => wrap(error, `${n}${text}`), 'root');

test('100 layers', () => {
  expect(serializeError(chain(100))).not.toHaveProperty('omitted');
  const { layers, omitted } = serializeError(chain(101));
  expect([layers.length, layers[0].message, omitted]).toEqual([100, '99', { layers: 1 }]);
  expect(layers[99]).toMatchObject({ parent: 98, message: 'root', layersOmitted: 1 });
  expect(serializeError(new AggregateError(range(1000))).omitted).toEqual({ layers: 901 });
});

test('50 frames, after a recursion is folded', () => {
  const layerOf = (lines) =>
    serializeError({ message: 'x', stack: lines.map((line) => `    at f (/a.js:${line}:1)`).join('\n') }).layers[0];
  expect([layerOf(range(50)).frames.length, layerOf(range(50)).framesOmitted]).toEqual([50, undefined]);
  expect([layerOf(range(51)).frames.length, layerOf(range(51)).framesOmitted]).toEqual([50, 1]);
  expect(layerOf(Array(99).fill(1)).frames).toMatchObject([{ repeats: 98 }]);
});

test.each(['x', 'é', '😀'])('8 KiB of %s, cut between characters', (character) => {
  const full = character.repeat(8192 / Buffer.byteLength(character));
  expect(messageOf(full)).toBe(full);
  const cut = messageOf(`x${full}`);
  expect([cut.isWellFormed(), cut.endsWith('…[cut]'), Buffer.byteLength(cut) <= 8192]).toEqual([true, true, true]);
});

test('a cut leaves no half of a secret, wherever it falls', () => {
  for (const shrinking of ['', `token=${'y'.repeat(4000)} `]) {
    for (const offset of [...range(40).map((n) => 8160 + n), ...range(40).map((n) => 10_210 + n)]) {
      const text = `${shrinking.padEnd(offset)}db://ann:QQQQQQQQQQQQ@host ${'z'.repeat(5000)}`;
      expect(messageOf(text)).not.toContain('Q');
    }
  }
});

test('the words before a huge secret stay', () => {
  expect(messageOf(`login failed, token=${'Q'.repeat(20_000)}`)).toBe('login failed, token=[redacted]…[cut]');
});

test('a long outer message leaves room for the root cause in a summary', () => {
  expect(summarize(wrap('disk full', 'x'.repeat(9000)))).toMatch(/^x+…\[cut\]: disk full$/);
});

test('128 keys, 100 items and 6 levels', () => {
  expect(contextIn(keyed(128, 1))).toEqual(keyed(128, 1));
  expect(contextIn(keyed(129, 1))).toEqual({ ...keyed(128, 1), '…': '1 more keys' });
  expect(contextIn({ a: range(100), b: range(101) })).toEqual({ a: range(100), b: [...range(100), '… 1 more items'] });
  const nested = (levels, leaf) => range(levels).reduce((a) => ({ a }), leaf);
  expect(contextIn(nested(6, 1))).toEqual(nested(6, 1));
  expect(contextIn(nested(7, 1))).toEqual(nested(6, '[Object: too deep]'));
});

test('one huge context does not cost the chain its layers', () => {
  const { layers } = serializeError(wrap(chain(5), 'top', keyed(100, 'x'.repeat(8000))));
  expect([layers.length, layers[0].context['…']]).toEqual([6, '91 more keys']);
});

test.each(['x', '€', '\0'])('a report full of %j takes 128 KiB, and keeps its ends', (character) => {
  const report = serializeError(wrap(chain(90, character.repeat(8000)), 'top', keyed(99, character.repeat(8000))));
  expect(Buffer.byteLength(JSON.stringify(report))).toBeLessThanOrEqual(131_072);
  expect([report.layers[0].message, report.layers.at(-1).message]).toEqual(['top', 'root']);
  expect(readReport(report).layers.length + report.omitted.layers).toBe(91);
});

test('source lines go first, then breadcrumbs, then middle layers', () => {
  const fitted = (excess) => {
    const report = { ...serializeError(chain(4, 'x'.repeat(2000))) };
    report.breadcrumbs = [{ time: 0, message: 'x'.repeat(1000) }];
    report.layers[0].frames[0].source = { before: [], line: 'x'.repeat(1000), after: [] };
    fitReport(report, Buffer.byteLength(JSON.stringify(report)) - excess);
    return Object.keys(report.omitted ?? {}).join();
  };
  const expected = ['', 'sourceLines', 'sourceLines,breadcrumbs', 'sourceLines,breadcrumbs,layers'];
  expect([0, 1, 1500, 2500].map(fitted)).toEqual(expected);
});

test('a report of 1 MiB is read, and one byte more is refused', () => {
  const json = JSON.stringify(serializeError('x'));
  expect(readReport(json.padEnd(2 ** 20)).layers).toHaveLength(1);
  expect(() => readReport(json.padEnd(2 ** 20 + 1))).toThrow('the limit is 1 MiB');
});

test('a wrap quotes 64 KiB of its cause’s message', () => {
  expect(wrap(new Error('x'.repeat(65_536)), 'up').message).toMatch(/^up: x{65536}$/);
  expect(wrap(new Error('x'.repeat(65_537)), 'up').message).toMatch(/^up: x{65528}…\[cut\]$/);
});
