import { read, show } from '@tracefault/core/internal';
import type { ErrorRecord, ReportingOptions } from '@tracefault/otel/internal';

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

// The words are also the test, which takes a third of the bytes that core's option rules do.
const EXPECTED: Record<keyof InitOptions, string> = {
  service: 'a string',
  release: 'a string',
  environment: 'a string',
  endpoint: 'a string',
  headers: 'an object',
  propagateTo: 'a list',
  ignore: 'a list',
  signal: 'both or span or log',
  rateLimit: 'false or { perSecond } above 0',
  sourcemaps: 'a function',
  shouldReport: 'a function',
  beforeSend: 'a function',
  onReport: 'a function',
};

function wordsFor(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if ((read(value, 'perSecond') as number) > 0) return '{ perSecond } above 0';
  return value === false ? 'false' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** Throws a `TypeError` that names the first unknown or wrong option. */
export function checkInit(options: InitOptions): void {
  for (const [name, value] of Object.entries(options)) {
    const expected = EXPECTED[name as keyof InitOptions] as string | undefined;
    if (!expected) throw new TypeError(`init: unknown option "${name}"; known are ${Object.keys(EXPECTED).join(', ')}`);
    if (value !== undefined && !expected.split(' or ').includes(name === 'signal' ? show(value) : wordsFor(value))) {
      throw new TypeError(`init: option "${name}" must be ${expected}`);
    }
  }
}
