import type { Diagnostics, ErrorRecord } from '@tracefault/otel/internal';

/** A way out for records. */
export interface Route {
  send(record: ErrorRecord): void;
  /** Takes a finished span of `withSpan`'s own, as OTLP/JSON. */
  sendSpan?(span: object): void;
  /** Whether log records can go out. */
  hasLogs(): boolean;
  /** Resolves once nothing is pending. */
  flush(): Promise<boolean>;
  /** Sends what it can right now, because the page may be gone in a moment. */
  leave?(): void;
  /** Ends all retries. What is stored stays for the next page. */
  stop?(): void;
  state(): Pick<Diagnostics, 'route' | 'pending' | 'spooled' | 'endpoint'>;
}
