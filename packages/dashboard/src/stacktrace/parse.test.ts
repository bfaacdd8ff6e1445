import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { NotFound, serializeError, wrap } from '@tracefault/core';
import { readReport, stackText } from '@tracefault/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseStacktrace } from './parse.ts';

// Printed by a real JVM and by CPython 3.11.
const sample = (name) => readFileSync(new URL(`../../test/stacks/${name}.txt`, import.meta.url), 'utf8');
const parse = (text, language?) => parseStacktrace(text, { type: 'Known', message: 'known', language });
const shape = ({ layers }) => layers.map(({ parent, relation, type }) => [parent, relation, type].join(' ').trim());

test('our own text gives back every layer, with its code and top frame', () => {
  const report = serializeError(wrap(new NotFound('no order\nat all', { cause: new TypeError('') }), 'load: order'));
  const essence = ({ layers }) => layers.map(({ type, message, frames }) => [type, message, frames[0].line]);
  const parsed = parse(stackText(report, 100_000));
  expect(essence(parsed)).toEqual(essence(report));
  expect(parsed.layers[1]).toMatchObject({ parent: 0, relation: 'cause', code: 'not_found' });
});

test('causes are found without any frame, and in what util.inspect prints', () => {
  expect(shape(parse('Fault: a\nCaused by: Error [EPIPE]: b'))).toEqual(['Fault', '0 cause Error']);
  const error = new Error('a', { cause: new TypeError('b', { cause: new RangeError('c') }) });
  expect(shape(parse(inspect(error)))).toEqual(['Error', '0 cause TypeError', '1 cause RangeError']);
});

test("Firefox's stack has no heading, so the attributes name the error", () => {
  expect(parse('pay@https://shop.example/app.js:3:9\n@https://shop.example/app.js:8:1\n').layers).toMatchObject([
    { type: 'Known', message: 'known', frames: [{ function: 'pay', line: 3, column: 9 }, { line: 8 }] },
  ]);
});

test.each(['\n', '\r\n'])('Java: causes and suppressed errors hang where they belong, with %j', (newline) => {
  const parsed = parse(sample('java').replaceAll('\n', newline));
  expect(shape(parsed)).toEqual([
    'java.lang.RuntimeException',
    '0 suppressed java.lang.IllegalStateException',
    '1 cause java.io.IOException',
    '0 cause java.lang.NumberFormatException',
  ]);
  expect(parsed.layers[0].frames[0]).toEqual({
    function: 'shop.Orders.load',
    file: 'Orders.java',
    line: 8,
    inApp: true,
  });
  expect(parsed.layers[3]).toMatchObject({ message: 'For input string: "x"', framesOmitted: 2 });
  expect(parsed.layers[3].frames[1]).toMatchObject({ function: 'java.lang.Integer.parseInt', inApp: false });
});

test('Python: the last exception is the outermost, and frames run innermost first', () => {
  const parsed = parse(sample('python-chain'));
  expect(shape(parsed)).toEqual(['KeyError', '0 cause RuntimeError', '1 cause json.decoder.JSONDecodeError']);
  expect(parsed.layers[1].message).toBe('cannot load order\nsecond line');
  expect(parsed.layers[0].frames[0]).toMatchObject({
    function: 'handle',
    line: 13,
    source: { line: '{}["fallback"]' },
  });
  expect(parsed.layers[2].frames.map((frame) => frame.inApp)).toEqual([false, false, false, true, true]);
});

test('Python: exception groups become members', () => {
  const parsed = parse(sample('python-group'));
  expect(shape(parsed)).toEqual([
    'ExceptionGroup',
    '0 member RuntimeError',
    '1 cause json.decoder.JSONDecodeError',
    '0 member ExceptionGroup',
    '3 member OSError',
    '0 member ZeroDivisionError',
  ]);
  expect(parsed.layers[5]).toMatchObject({ message: 'division by zero' });
  expect(parsed.layers[5].frames[0]).toMatchObject({ function: 'recurse', repeats: 7 });
});

test.each([
  ['    (shop 0.1.0) lib/pay.ex:12: Shop.Pay.charge/1', 'erlang'],
  ['0   Shop  0x0000000104a3c pay() + 12', undefined],
  ['not a stack', 'go'],
  ['not a stack', 'dotnet'],
])('text that cannot be parsed is kept as it came: %j', (text, language) => {
  expect(parse(text, language)).toMatchObject({ layers: [{ type: 'Known', message: 'known' }], unparsed: text });
});

test.each([
  [100, undefined],
  [101, 1],
  [5000, 4900],
])('of %i layers, the outermost and the root cause stay', (count, omitted) => {
  const { layers, layersOmitted } = parse(Array.from({ length: count }, (_, n) => `E: ${n + 1}`).join('\nCaused by: '));
  expect([layers.length, layersOmitted, layers[99].layersOmitted]).toEqual([100, omitted, omitted]);
  expect(layers[99]).toMatchObject({ parent: 98, message: String(count) });
});

test('a huge message and too many frames are cut, and the cut is counted', () => {
  const [layer] = parse(`Error: ${'x'.repeat(1e7)}${'\n    at f (/a.js:1:1)'.repeat(51)}`).layers;
  expect([layer.message.length <= 8192, layer.frames.length, layer.framesOmitted]).toEqual([true, 50, 1]);
});

test.each(['nodejs', 'java', 'python', undefined])('a megabyte of repeated syntax does not hang, as %s', (language) => {
  for (const piece of [' ', '\n', ' at ', '(', '@', 'a/', '\n\tSuppressed: ', '\nCaused by: ', '\n  +-+', '  File "']) {
    const text = `  + Exception Group\n at ${piece.repeat(2 ** 20 / piece.length)}`;
    expect(parse(text, language).layers.length).toBeLessThanOrEqual(100);
  }
});

test('fuzz: shuffled and damaged stacks always give a valid report', () => {
  const own = stackText(serializeError(wrap(new Error('a'), 'b')), 10_000);
  const lines = [own, ...['java', 'python-chain', 'python-group'].map(sample)].flatMap((text) => text.split('\n'));
  const real = fc.constantFrom(...lines);
  const damaged = fc
    .tuple(real, fc.nat(60), fc.string({ unit: 'binary' }))
    .map(([line, at, junk]) => line.slice(0, at) + junk);
  const texts = fc
    .array(fc.oneof(real, real, damaged), { maxLength: 40, size: 'max' })
    .map((picked) => picked.join('\n'));
  const property = fc.property(texts, fc.constantFrom('nodejs', 'java', 'python', undefined), (text, language) => {
    expect(readReport({ v: 1, layers: parse(text, language).layers }).layers[0].type).not.toBe('');
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
});
