import { format, stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { define, formatError, serializeError, summarize, wrap } from '../index.node.ts';

const DbDown = define('db.down', { kind: 'unavailable', hint: 'start it' });
const members = [Object.assign(new Error('refused'), { code: 'ECONNREFUSED' }), 'gave up'];
const error = wrap(new DbDown({ token: 't' }, { cause: new AggregateError(members) }), 'load', { id: 42 });

test('summarize gives one line, and repeats nothing', () => {
  expect(summarize(error)).toBe('load: db down: [refused; gave up]');
  expect(summarize(new Error('save: disk full', { cause: new Error('disk full') }))).toBe('save: disk full');
  expect([summarize('a\n  b'), summarize('a\rb')]).toEqual(['a b', 'a b']);
});

test('formatError draws the tree', () => {
  expect(formatError(error, { stack: false }).split('\n')).toEqual([
    'load',
    '│  id: 42',
    '└─ DbDown [db.down]: db down',
    '   │  token: "[redacted]"',
    '   │  hint: start it',
    '   └─ AggregateError',
    '      ├─ Error [ECONNREFUSED]: refused',
    '      └─ string: gave up',
  ]);
});

test('console.log prints that tree with frames, and colour changes no text', () => {
  expect(format(error)).toBe(formatError(error));
  expect(format(error)).toMatch(/at .*print\.test\.ts:\d+:\d+/);
  expect(formatError(error, { color: true })).toContain('\x1b[');
  expect(stripVTControlCharacters(formatError(error, { color: true }))).toBe(formatError(error));
});

test('control characters stay text', () => {
  expect(formatError('a\x1b[2Jb')).toBe('string: a\\u001b[2Jb');
});

test('a stack that a message quotes is not the error’s own', () => {
  const [layer] = serializeError(new Error('child said\n    at other (/child.js:1:1)')).layers;
  expect(layer.frames[0].file).toContain('print.test.ts');
});

test('JSON.stringify nests the causes, without frames', () => {
  const identity = { code: 'db.down', kind: 'unavailable' };
  expect(JSON.parse(JSON.stringify(wrap(new DbDown({ token: 't' }), 'load', { id: 42 })))).toEqual({
    ...{ name: 'Fault', ...identity, message: 'load: db down', context: { id: 42 } },
    cause: { name: 'DbDown', ...identity, message: 'db down', context: { token: '[redacted]' } },
  });
});
