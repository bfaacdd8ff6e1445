import { loadProtobuf } from '#lazy/opentelemetry';
import { type Attributes, type ErrorRecord, SCOPE_NAME, SEVERITY_NUMBERS } from '@tracefault/otel/internal';
import type { Writer } from 'protobufjs';
import { type Entry, loadEncoder } from './encode.ts';

// OpenTelemetry's encoder copies strings one character at a time, twice, which was a third of the cost of an error.
// The field numbers are those of ExportLogsServiceRequest and the messages in it.

const [VARINT, EIGHT_BYTES, SIZED, FOUR_BYTES] = [0, 1, 2, 5];

let protobuf: ReturnType<typeof loadProtobuf> | undefined;

function field(writer: Writer, number: number, wireType: number): Writer {
  return writer.uint32((number << 3) | wireType);
}

/** Errors as the protobuf body of a request to `/v1/logs`. */
export function encodeErrorLogs(entries: readonly Entry[]): Uint8Array {
  protobuf ??= loadEncoder(loadProtobuf);
  const writer = protobuf.Writer.create();
  for (const resource of new Set(entries.map((entry) => entry.resource))) {
    field(writer, 1, SIZED).fork(); // ResourceLogs
    writeAttributes(field(writer, 1, SIZED).fork(), 1, resource.attributes).ldelim();
    field(writer, 2, SIZED).fork(); // ScopeLogs
    field(field(writer, 1, SIZED).fork(), 1, SIZED)
      .string(SCOPE_NAME)
      .ldelim();
    for (const entry of entries) {
      if (entry.resource === resource) writeRecord(field(writer, 2, SIZED).fork(), entry.record).ldelim();
    }
    writer.ldelim().ldelim();
  }
  return writer.finish();
}

function writeRecord(writer: Writer, { time, severity, attributes, span }: ErrorRecord): Writer {
  const nanos = BigInt(Math.floor(time)) * 1_000_000n;
  const [low, high] = [Number(nanos & 0xffffffffn), Number(nanos >> 32n)];
  for (const number of [1, 11]) field(writer, number, EIGHT_BYTES).fixed32(low).fixed32(high);
  field(writer, 2, VARINT).uint32(SEVERITY_NUMBERS[severity]);
  field(writer, 3, SIZED).string(severity.toUpperCase());
  writeValue(field(writer, 5, SIZED).fork(), attributes['exception.message'] ?? '').ldelim();
  writeAttributes(writer, 6, attributes);
  if (span) {
    field(writer, 8, FOUR_BYTES).fixed32(span.traceFlags);
    field(writer, 9, SIZED).bytes(Buffer.from(span.traceId, 'hex'));
    field(writer, 10, SIZED).bytes(Buffer.from(span.spanId, 'hex'));
  }
  return field(writer, 12, SIZED).string('exception');
}

function writeAttributes(writer: Writer, number: number, attributes: Attributes): Writer {
  for (const [key, value] of Object.entries(attributes)) {
    writeText(field(field(writer, number, SIZED).fork(), 1, SIZED), key);
    writeValue(field(writer, 2, SIZED).fork(), value)
      .ldelim()
      .ldelim();
  }
  return writer;
}

function writeValue(writer: Writer, value: Attributes[string]): Writer {
  if (typeof value === 'boolean') return field(writer, 2, VARINT).bool(value);
  if (typeof value !== 'number') return writeText(field(writer, 1, SIZED), String(value));
  return Number.isSafeInteger(value)
    ? field(writer, 3, VARINT).int64(value)
    : field(writer, 4, EIGHT_BYTES).double(value);
}

/** Half a surrogate pair is no UTF-8, and a strict receiver refuses the whole request for it. */
function writeText(writer: Writer, text: string): Writer {
  return writer.string((text as string & { toWellFormed(): string }).toWellFormed());
}
