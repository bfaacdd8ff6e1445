import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { OTLPLogExporter as GrpcLogs } from '@opentelemetry/exporter-logs-otlp-grpc';
import { OTLPLogExporter as JsonLogs } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPLogExporter as ProtoLogs } from '@opentelemetry/exporter-logs-otlp-proto';
import { OTLPTraceExporter as GrpcTraces } from '@opentelemetry/exporter-trace-otlp-grpc';
import { OTLPTraceExporter as JsonTraces } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtoTraces } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { BatchSpanProcessor, TracerProvider } from '@opentelemetry/sdk-trace';
import { serializeError, wrap } from '@tracefault/core';
import { describe, expect, test } from 'vitest';
import { corpusSuite } from '../../../e2e/support/corpora.ts';
import { SPAN_ID, TRACE_ID, post, receive } from './requests.ts';

const resource = resourceFromAttributes({
  'service.name': 'shop',
  'service.version': '1.4.0',
  'deployment.environment.name': 'prod',
});
const VALUES = { text: 'é😀', empty: '', no: false, zero: 0, negative: -7, big: 2 ** 40, half: 0.5, list: ['a', 'b'] };

describe.each([
  ['protobuf', 'none', ProtoTraces, ProtoLogs],
  ['protobuf', 'gzip', ProtoTraces, ProtoLogs],
  ['JSON', 'none', JsonTraces, JsonLogs],
  ['JSON', 'gzip', JsonTraces, JsonLogs],
  ['gRPC', 'none', GrpcTraces, GrpcLogs],
  ['gRPC', 'gzip', GrpcTraces, GrpcLogs],
])('the official %s exporters, with compression %s', (name, compression, Traces, Logs) => {
  test('deliver spans and their exceptions', async () => {
    const { url, grpcUrl, spans, events } = await receive();
    const exporter = new Traces({ url: name === 'gRPC' ? grpcUrl : `${url}/v1/traces`, compression });
    const provider = new TracerProvider({ resource, spanProcessors: [new BatchSpanProcessor({ exporter })] });
    const parent = trace.setSpanContext(ROOT_CONTEXT, { traceId: TRACE_ID, spanId: SPAN_ID, traceFlags: 1 });
    const options = { kind: SpanKind.SERVER, attributes: VALUES, startTime: [1_700_000_000, 250_000] };
    const span = provider.getTracer('test').startSpan('GET /orders', options, parent);
    span.addEvent('cache miss');
    span.recordException(new RangeError('no stock'), [1_700_000_001, 0]);
    span.setStatus({ code: SpanStatusCode.ERROR, message: 'failed' });
    span.end([1_700_000_002, 0]);
    await provider.shutdown();

    const { spanId } = span.spanContext();
    expect(spans).toEqual([
      {
        traceId: TRACE_ID,
        spanId,
        parentSpanId: SPAN_ID,
        name: 'GET /orders',
        kind: 'server',
        start: 1_700_000_000_000.25,
        end: 1_700_000_002_000,
        status: 'error',
        statusMessage: 'failed',
        attributes: VALUES,
        resource: { service: 'shop', release: '1.4.0', environment: 'prod', attributes: resource.attributes },
      },
    ]);
    expect(events).toMatchObject([{ type: 'RangeError', message: 'no stock', time: 1_700_000_001_000, spanId }]);
    expect(events[0].report.layers[0].frames[0]).toMatchObject({ file: import.meta.filename, inApp: true });
  });

  test('deliver the log records that are exceptions', async () => {
    const { url, grpcUrl, events } = await receive();
    const exporter = new Logs({ url: name === 'gRPC' ? grpcUrl : `${url}/v1/logs`, compression });
    const provider = new LoggerProvider({ resource, processors: [new BatchLogRecordProcessor({ exporter })] });
    const logger = provider.getLogger('test');
    const report = serializeError(wrap(new Error('refused'), 'load order', { orderId: 7 }));
    const nested = { map: { inner: [1, true] }, bytes: new Uint8Array([1, 2, 3]) };
    logger.emit({ body: 'an ordinary line', severityNumber: 17 });
    logger.emit({
      eventName: 'exception',
      severityNumber: 21,
      timestamp: [1_700_000_000, 0],
      context: trace.setSpanContext(ROOT_CONTEXT, { traceId: TRACE_ID, spanId: SPAN_ID, traceFlags: 1 }),
      attributes: { 'tracefault.id': 'a1', 'tracefault.report': JSON.stringify(report), 'tracefault.count': 3 },
    });
    logger.emit({ body: 'slow', severityNumber: 13, attributes: { 'exception.type': 'Timeout', ...nested } });
    await provider.shutdown();

    expect(events).toMatchObject([
      { id: 'a1', severity: 'fatal', time: 1_700_000_000_000, count: 3, traceId: TRACE_ID, spanId: SPAN_ID, report },
      { type: 'Timeout', severity: 'warn', traceId: undefined, report: { context: { ...nested, bytes: 'AQID' } } },
    ]);
  });
});

corpusSuite('otlp', (folder) => {
  test.each([
    ['trace.json', 'traces', [{ traceId: TRACE_ID, spanId: SPAN_ID, kind: 'server', start: 1_544_712_660_000 }]],
    ['logs.json', 'logs', []],
    ['events.json', 'logs', []],
  ])('%s is accepted whole', async (file, signal, expected) => {
    const { url, spans, events } = await receive();
    const response = await post(`${url}/v1/${signal}`, readFileSync(join(folder, file)));
    expect([response.status, await response.json()]).toEqual([200, {}]);
    expect({ spans, events }).toMatchObject({ spans: expected, events: [] });
  });
});
