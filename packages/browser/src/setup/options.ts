import { FUNCTION, LIST, OBJECT, TEXT, checkOptions } from '@tracefault/core/internal';
import { type ErrorRecord, type ReportingOptions, reportingRules } from '@tracefault/otel/internal';

/** Options of `init`. */
export interface InitOptions extends ReportingOptions {
  /** `service.name`. Default: the page's host name. */
  service?: string;
  /** `service.version`. */
  release?: string;
  /** `deployment.environment.name`. */
  environment?: string;
  /** An OTLP/HTTP base URL, or a path on the page's origin. Without one, the page's OpenTelemetry providers export. */
  endpoint?: string;
  /** Sent with every export. Every visitor can read them. */
  headers?: Record<string, string>;
  /** Other origins, or patterns for whole URLs, whose requests also get `traceparent`. */
  propagateTo?: readonly (string | RegExp)[];
  /** `() => import('@tracefault/browser/sourcemaps')` maps frames in the page. It is loaded on the first error. */
  sourcemaps?: () => Promise<{ mapRecord(record: ErrorRecord): Promise<ErrorRecord> }>;
}

/** Throws a `TypeError` that names the first wrong option. */
export function checkInit(options: InitOptions): void {
  checkOptions('init', options, {
    service: TEXT,
    release: TEXT,
    environment: TEXT,
    endpoint: TEXT,
    headers: OBJECT,
    propagateTo: LIST,
    sourcemaps: FUNCTION,
    ...reportingRules(),
  });
}
