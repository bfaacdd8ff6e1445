import { NodeSDK, logs, tracing } from '@opentelemetry/sdk-node';
import { beforeEach } from 'vitest';

/** Registers OpenTelemetry's real SDK with exporters that keep everything in memory, emptied before each test. */
export function useInMemorySdk() {
  const spans = new tracing.InMemorySpanExporter();
  const records = new logs.InMemoryLogRecordExporter();
  new NodeSDK({
    spanProcessors: [new tracing.SimpleSpanProcessor(spans)],
    logRecordProcessors: [new logs.SimpleLogRecordProcessor({ exporter: records })],
    metricReaders: [],
    autoDetectResources: false,
  }).start();
  beforeEach(() => {
    spans.reset();
    records.reset();
  });
  return {
    spans: () => spans.getFinishedSpans(),
    span: (name: string) => spans.getFinishedSpans().find((span) => span.name === name)!,
    logs: () => records.getFinishedLogRecords(),
    reports: () =>
      records.getFinishedLogRecords().map((log) => JSON.parse(log.attributes['tracefault.report'] as string)),
  };
}
