import type { Fault } from '../fault/fault.ts';
import { type CallSite, keepingFrame } from '../stack/call-site.ts';
import { assemble } from '../wrap/assemble.ts';

/** Several errors as one. It has a kind and a code only where all its members agree. */
export interface Aggregate<E = unknown> extends Fault {
  readonly errors: readonly E[];
}

/**
 * Joins errors into one `Fault`. Entries that are `null` or `undefined` are skipped, and none gives `undefined`.
 *
 * @example
 * ```ts
 * const error = aggregate([saveError, notifyError], 'finish order');
 * if (error) throw error;
 * ```
 */
export function aggregate<E>(errors: Iterable<E> & object, message?: string): Aggregate<NonNullable<E>> | undefined {
  const members = [...errors].filter((error) => error !== null && error !== undefined);
  return members.length > 0 ? keepingFrame(aggregateAt(aggregate, members, message)) : undefined;
}

/** An aggregate of exactly these members. */
export function aggregateAt<E>(site: CallSite, members: readonly E[], message: string | undefined): Aggregate<E> {
  const ownMessage = message ?? (members.length === 1 ? '1 error' : `${members.length} errors`);
  return assemble({ name: 'AggregateFault', traits: {}, ownMessage, members, site }) as Aggregate<E>;
}
