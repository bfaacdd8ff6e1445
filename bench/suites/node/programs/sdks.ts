/** One SDK, started with its defaults and pointed at a loopback server. */
export interface Started {
  capture(error: Error): void;
  flush(): Promise<unknown>;
}

/** How to start each SDK. `everything` switches off tracefault's rate limit. */
export const SDKS = {
  async tracefault(endpoint: string, everything: boolean): Promise<Started> {
    const { capture, init } = await import('@tracefault/node');
    const sdk = init({ service: 'bench', endpoint, rateLimit: everything ? false : undefined });
    return { capture: (error) => void capture(error), flush: () => sdk.flush(60_000) };
  },

  async sentry(endpoint: string): Promise<Started> {
    const Sentry = await import('@sentry/node');
    Sentry.init({ dsn: `${endpoint.replace('//', '//key@')}/1` });
    return { capture: (error) => void Sentry.captureException(error), flush: () => Sentry.flush(60_000) };
  },

  async recordException(endpoint: string): Promise<Started> {
    process.env.OTEL_EXPORTER_OTLP_ENDPOINT = endpoint;
    const { NodeSDK, api } = await import('@opentelemetry/sdk-node');
    const { trace } = api;
    new NodeSDK({ metricReaders: [] }).start();
    const provider = (
      trace.getTracerProvider() as unknown as { getDelegate(): { forceFlush(): Promise<void> } }
    ).getDelegate();
    return {
      capture(error) {
        const span = trace.getTracer('bench').startSpan('work');
        span.recordException(error);
        span.end();
      },
      // It rejects when its exporter has too many requests in flight; the sink shows what that loses.
      flush: () => provider.forceFlush().catch(() => {}),
    };
  },
} as const;

/** An SDK's name. */
export type Sdk = keyof typeof SDKS;

/** Starts the SDK that the command line names. */
export function startFromArguments(everything: boolean): Promise<Started> {
  const [name, endpoint] = process.argv.slice(2) as [Sdk, string];
  return SDKS[name](endpoint, everything);
}
