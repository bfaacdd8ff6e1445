import { logs } from '@opentelemetry/api-logs';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { FetchInstrumentation } from '@opentelemetry/instrumentation-fetch';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { BatchSpanProcessor, WebTracerProvider } from '@opentelemetry/sdk-trace-web';
import * as tracefault from '@tracefault/browser';
import { xhr } from './xhr.js';

Object.assign(window, tracefault, {
  xhr,
  start: (options) => void (window.sdk = tracefault.init(options)),
  startOpenTelemetry(url, withLogs) {
    const spans = new BatchSpanProcessor(new OTLPTraceExporter({ url: `${url}/v1/traces` }), {
      scheduledDelayMillis: 20,
    });
    const provider = new WebTracerProvider({ spanProcessors: [spans] });
    provider.register();
    window.tracer = provider.getTracer('app');
    new FetchInstrumentation({ ignoreUrls: [/\/v1\//] }).setTracerProvider(provider);
    if (!withLogs) return;
    const exporter = new OTLPLogExporter({ url: `${url}/v1/logs` });
    logs.setGlobalLoggerProvider(new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] }));
  },
});
