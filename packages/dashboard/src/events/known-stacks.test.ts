import { readReport } from '@tracefault/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readReportSharingStacks } from './known-stacks.ts';

const textOf = (...layers) =>
  JSON.stringify({
    v: 1,
    layers: layers.map((layer, n) => ({
      type: 'E',
      message: '',
      ...(n && { parent: 0, relation: 'cause' }),
      ...layer,
    })),
  });

test('occurrences of one stack share its frames, and a stack that only looks like it does not', () => {
  const read = (line) =>
    readReportSharingStacks(textOf({ frames: [{ file: 'a'.repeat(500), line }] })).layers[0].frames;
  expect(read(1)).toBe(read(1));
  expect(read(2)).toMatchObject([{ line: 2 }]);
});

test('a report is read as if no stack were known, wherever text like one stands', () => {
  const file = fc.constantFrom('a.ts', 'é', '}]}', '}],', '"frames":[{', '\\');
  const frames = fc.array(fc.record({ file }), { maxLength: 2 });
  const layer = fc.record({ context: fc.record({ frames }), frames }, { requiredKeys: [] });
  const property = fc.property(fc.array(layer, { minLength: 1, maxLength: 3 }), (layers) => {
    const text = textOf(...layers);
    for (const sent of [text, text]) expect(readReportSharingStacks(sent)).toEqual(readReport(sent));
    expect(() => readReportSharingStacks(text.slice(0, -1))).toThrow('not valid JSON');
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
