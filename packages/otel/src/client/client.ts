import { settings } from '@tracefault/core/internal';
import type { DeliveryStats, Diagnostics } from '../export/stats.ts';
import { type SharedScopes, currentOrigin, scopes } from '../occurrence/active.ts';
import type { Host } from '../pipeline/host.ts';
import { type Reporter, createReporter } from '../pipeline/reporter.ts';
import type { ReportingOptions } from '../report/options.ts';

/** A running SDK. Other releases call it too, so members are only ever added. */
export interface Client {
  reporter: Reporter;
  flush(timeoutMs?: number): Promise<boolean>;
  diagnostics(): Diagnostics;
  /** Adds to the warnings in `diagnostics`. */
  warn(warning: string): void;
  startSpan?: Host['startSpan'];
}

/** What all copies of the SDK in one program share. */
export interface Registry extends SharedScopes {
  /** The client that `init` has started. */
  client?: Client;
  /** The client that stands in while there is none. */
  fallback?: Client;
}

/** The program's one registry. */
export const registry: Registry = scopes;

/** How long `flush` waits unless it is told. */
export const FLUSH_MS = 5000;

/** A client that reports through `host`. */
export function createClient(host: Host, options: ReportingOptions, stats: DeliveryStats): Client {
  const { exporter } = host;
  const reporter = createReporter(host, options, stats);
  let lostAtLastFlush = 0;
  settings.origin ??= currentOrigin;

  return {
    reporter,
    startSpan: host.startSpan,
    warn: (warning) => stats.warn(warning),
    async flush(timeoutMs = FLUSH_MS) {
      const lostBefore = lostAtLastFlush;
      reporter.release();
      const emptied = await exporter.flush(timeoutMs);
      lostAtLastFlush = stats.lost;
      return emptied && stats.lost === lostBefore;
    },
    diagnostics() {
      const queued = exporter.queued?.();
      const pending = reporter.held() + (queued?.pending ?? 0);
      return { ...stats.snapshot(), ...queued, route: exporter.route(), pending };
    },
  };
}
