import { ProtobufLogsSerializer } from '@opentelemetry/otlp-transformer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAttributes } from '../../../dashboard/src/otlp/attributes.ts';
import { PROTOBUF } from '../../../dashboard/src/otlp/protobuf.ts';
import { asLogRecord } from './encode.ts';
import { encodeErrorLogs } from './protobuf-logs.ts';

const text = fc.oneof(fc.string({ unit: 'binary', maxLength: 300 }), fc.constantFrom('', 'half \ud83d pair'));
const attributes = fc.dictionary(
  text,
  fc.oneof(text, fc.boolean(), fc.maxSafeInteger(), fc.double({ min: 0.25, max: 0.75, noNaN: true })),
);
const hex = (digits: number) => fc.stringMatching(new RegExp(`^[0-9a-f]{${digits}}$`));
const record = fc.record({
  time: fc.integer({ min: 1e12, max: 4e12 }),
  severity: fc.constantFrom('fatal', 'error', 'warn', 'info'),
  attributes: fc.tuple(attributes, text).map(([rest, message]) => ({ ...rest, 'exception.message': message })),
  span: fc.option(fc.record({ traceId: hex(32), spanId: hex(16), traceFlags: fc.constant(1) }), { nil: undefined }),
});

function decoded(body: Uint8Array) {
  return PROTOBUF.decodeRequest('logs', Buffer.from(body)).resourceLogs.map(({ resource, scopeLogs }) => [
    readAttributes(resource.attributes),
    JSON.parse(JSON.stringify(scopeLogs, (_, value) => (typeof value === 'bigint' ? String(value) : value))),
  ]);
}

test("it says what OpenTelemetry's own encoder says", () => {
  const resources = [{ attributes: { 'service.name': 'now' } }, { attributes: { 'service.name': 'earlier', pid: 1 } }];
  const entries = fc.array(fc.record({ record, resource: fc.constantFrom(...resources) }), {
    minLength: 1,
    maxLength: 4,
  });
  fc.assert(
    fc.property(entries, (list) => {
      expect(decoded(encodeErrorLogs(list))).toEqual(
        decoded(ProtobufLogsSerializer.serializeRequest(list.map(asLogRecord))!),
      );
    }),
    { seed: 2026, numRuns: 60 },
  );
});
