import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect, test } from 'vitest';
import schema from '../report.schema.json';
import * as core from '../src/index.ts';
import { regroup } from '../src/internal.ts';

// The Node SDK wrote this from a minified app. Users keep such reports, so it is never written again: a new format
// gets a sample of its own.
const bytes = readFileSync(new URL('fixtures/report-v1.json', import.meta.url));
const sample = JSON.parse(bytes.toString());

test('a stored report of format 1 fits the schema', () => {
  const fitsSchema = new Ajv2020({ strict: true, strictTuples: false }).compile(schema);
  fitsSchema(sample);
  expect(fitsSchema.errors).toBeNull();
});

test.each([
  ['a value', sample],
  ['text', bytes.toString()],
  ['text as Windows saves it', `\ufeff${bytes.toString().replaceAll('\n', '\r\n')}`],
  ['a Buffer', bytes],
  ['an ArrayBuffer', new Uint8Array(bytes).buffer],
])('it opens from %s, with every layer whole', (_, stored) => {
  expect(core.serializeError(core.deserializeError(stored)).layers).toEqual(sample.layers);
});

test('its errors behave as those that were thrown', () => {
  class OutOfStock extends core.Conflict.extend('stock.out') {}
  const error = core.deserializeError(sample);
  expect(core.summarize(error)).toBe(
    'check out: place order: [no crème brûlée left: shelf is empty; payments are down: db timeout: connect ETIMEDOUT]' +
      ' (suppressed: lock was released twice)',
  );
  expect(core.toProblem(core.findError(error, OutOfStock))).toMatchObject({
    status: 409,
    detail: 'Sold out',
    context: { sku: 'crème brûlée' },
  });
  expect(core.findError(error, TypeError).message).toBe('lock was released twice');
  expect([core.hasError(error, core.Unavailable), core.hasError(error, 'db.timeout')]).toEqual([true, false]);
  expect(error.stack).toContain('at checkout (src/checkout.ts:33:9)');
});

test('it keeps its group, which only a new version of the algorithm may change', () => {
  expect(regroup(sample)).toEqual({ fingerprint: '2519685faea75711', grouping: sample.grouping });
  expect(core.fingerprint(core.serializeError(core.deserializeError(sample)), { grouping: 1 })).toBe(
    sample.fingerprint,
  );
});
