import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatSpoolFile, parseSpoolFile } from './format.ts';

const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\n', '\r\n', '\u2028', '\ud800', '"}\n{'));
const record = fc.record({
  time: fc.nat(),
  severity: fc.constantFrom('fatal', 'error', 'warn', 'info'),
  attributes: fc.record({ 'tracefault.id': text, 'exception.message': text }),
});
const file = fc.tuple(fc.record({ 'service.name': text }), fc.array(record));
const runs = { seed: 1, numRuns: 200 };

test('a file gives back what was written', () => {
  fc.assert(
    fc.property(file, ([resource, records]) => {
      const stored = Buffer.from(formatSpoolFile(resource, records)).toString();
      expect(parseSpoolFile(stored)).toEqual({ resource, records, torn: 0 });
    }),
    runs,
  );
});

test('a file cut at any byte keeps every whole record', () => {
  fc.assert(
    fc.property(file, fc.nat(), ([resource, records], place) => {
      const bytes = Buffer.from(formatSpoolFile(resource, records));
      const end = place % bytes.length;
      const wholeLines = bytes.subarray(0, end + 1).filter((byte) => byte === 10).length;
      expect(parseSpoolFile(bytes.toString('utf8', 0, end)).records).toEqual(
        records.slice(0, Math.max(0, wholeLines - 1)),
      );
    }),
    runs,
  );
});

test('a line of anything else costs no record', () => {
  fc.assert(
    fc.property(file, fc.oneof(text, fc.json()), ([resource, records], junk) => {
      expect(parseSpoolFile(`${junk}\n${formatSpoolFile(resource, records)}`)).toMatchObject({ resource, records });
    }),
    runs,
  );
});
