import type { StoredEvent } from '../records.ts';

/** Leaves out the records that a fuller one in the same batch outranks. */
export function fullest(events: readonly StoredEvent[]): StoredEvent[] {
  const byId = new Map<string, StoredEvent>();
  for (const event of events) if (event.rank > (byId.get(event.id)?.rank ?? -Infinity)) byId.set(event.id, event);
  return [...byId.values()];
}

/** What a store knows once a batch has replaced records of one issue by fuller ones of another, the heir. */
export interface Move {
  /** Whether a replaced record was waiting for a source map. */
  wasUnmapped: boolean;
  /** Whether the issue has no occurrence left. */
  isEmptied: boolean;
  /** Whether the heir began with this batch. */
  isHeirNew: boolean;
}

/** What an heir takes over: the state, unless somebody has chosen its own, and that the issue was announced as new. */
export function inheritance({ wasUnmapped, isEmptied, isHeirNew }: Move): { state: boolean; announcement: boolean } {
  // Remapping takes many batches, and a new heir must not alert or show as open until the last.
  const isSuccessor = isHeirNew && (isEmptied || wasUnmapped);
  return { state: isSuccessor || isEmptied, announcement: isSuccessor };
}
