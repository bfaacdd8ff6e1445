import { MOST_REPORT_BYTES, createFrameReader, read, readText } from '@tracefault/core/internal';
import { createProviderExporter } from '../export/providers.ts';
import { DeliveryStats } from '../export/stats.ts';
import { excuseClientError } from '../pipeline/client-errors.ts';
import type { Host } from '../pipeline/host.ts';
import type { ReportingOptions } from '../report/options.ts';
import { unwrapRejection } from '../report/rejection.ts';
import { type Client, createClient, registry } from './client.ts';

/** What every host outside a page has in common. */
export const SERVER_RULES: Pick<Host, 'maxBytes' | 'unwrap' | 'excuse'> = {
  maxBytes: MOST_REPORT_BYTES,
  unwrap: unwrapRejection,
  excuse: excuseClientError,
};

/** The client that `init` started or, without one, a client that uses whatever providers are registered. */
export function client(): Client {
  return registry.client ?? (registry.fallback ??= createDefaultClient());
}

function createDefaultClient(): Client {
  const stats = new DeliveryStats();
  const host: Host = {
    ...SERVER_RULES,
    exporter: createProviderExporter(true, stats),
    readFrames: createFrameReader(),
    // The app shuts its providers down without asking us, so nothing may wait here longer than it must.
    isEager: () => true,
  };
  return createClient(host, { signal: signalFromEnvironment(), rateLimit: false }, stats);
}

/** The signal that `OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN` asks for. `logs/dup` means both, as does nothing. */
export function signalFromEnvironment(): ReportingOptions['signal'] {
  const value = readText(read(read(globalThis, 'process'), 'env'), 'OTEL_SEMCONV_EXCEPTION_SIGNAL_OPT_IN') ?? '';
  const choices = value.toLowerCase().split(/[\s,"']+/);
  return choices.includes('logs') && !choices.includes('logs/dup') ? 'log' : 'both';
}
