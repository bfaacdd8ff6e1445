import { safely } from '../value/read.ts';

/** A thrown object. It need not be an `Error`, but nearly always is. */
export type Thrown = Error & Readonly<Record<string, unknown>>;

/** Marks a value as the user's data, and returns the text that stands in its place. */
export type Hide = (value: unknown) => string;

/**
 * How the errors of one library are reported. A name may be a path, as in `'meta.requestId'`.
 *
 * @example
 * ```ts
 * const billing: Describer = {
 *   match: (error) => error.name === 'BillingError',
 *   fields: ['invoiceId', 'gateway.region'],
 *   cause: 'gateway.failure',
 *   data: ['customer'],
 * };
 * ```
 */
export interface Describer {
  /** Whether a thrown object is one of them. Throwing means no. */
  match: (error: Thrown) => unknown;
  /** What explains it. No other field is sent. Default: its own plain fields. */
  fields?: readonly string[] | ((error: Thrown, hide: Hide) => object);
  /** Where it keeps its inner error, which becomes a layer. */
  cause?: string;
  /** The user's data in it, at any depth. These values are hidden wherever they appear in the report. */
  data?: readonly string[] | ((error: Thrown) => unknown);
  /** Its message without the data that only the message holds. */
  message?: (message: string, hide: Hide, error: Thrown) => string;
  /** Whether it is an HTTP client's error, whose status is another service's answer and never ours. */
  upstream?: boolean;
}

/** The first of these describers that knows a thrown object. */
export function findDescriber(error: unknown, describers: readonly Describer[] = []): Describer | undefined {
  return describers.find((describer) => safely(() => describer.match(error as Thrown)));
}
