import type { Span } from '../../../events/batch.ts';
import { awaitedSpan, type SpanKey, type StoredEvent } from '../../records.ts';
import { MOST_SPAN_DEPTH, addSpan } from '../../rules/span-attributes.ts';
import type { Store } from '../../store.ts';
import type { Database } from '../database/database.ts';
import { listEventsAwaiting } from '../read/events.ts';
import { findSpans } from '../spans.ts';
import { write } from './append.ts';

const nameOf = ({ traceId, spanId }: SpanKey): string => `${traceId} ${spanId}`;

/** Gives events the attributes of their spans, among those at hand and those in the store. */
async function addSpans(db: Database, events: readonly StoredEvent[], atHand: readonly Span[]): Promise<StoredEvent[]> {
  const spans = new Map<string, Span | undefined>(atHand.map((span) => [nameOf(span), span]));
  const nextOf = (event: StoredEvent): Span | undefined => {
    const awaited = awaitedSpan(event);
    return awaited && spans.get(nameOf(awaited));
  };

  let joined = [...events];
  for (let depth = 0; depth < MOST_SPAN_DEPTH; depth++) {
    const unknown = joined.flatMap((event) => awaitedSpan(event) ?? []).filter((key) => !spans.has(nameOf(key)));
    for (const key of unknown) spans.set(nameOf(key), undefined);
    for (const span of await findSpans(db, unknown)) spans.set(nameOf(span), span);
    if (!joined.some(nextOf)) break;
    joined = joined.map((event) => {
      const span = nextOf(event);
      return span ? { ...event, ...addSpan(event, event.resource.service, span) } : event;
    });
  }
  return joined;
}

/**
 * Answers `Store.append`. It looks for spans again after writing, so of two processes that hold an event and its span, at
 * least one sees both. ClickHouse cannot add to a row, so an event that gains follows its old self under the same key.
 */
export async function append(db: Database, batch: Parameters<Store['append']>[0]): Promise<void> {
  const events = await addSpans(db, batch.events, batch.spans);
  await write(db, { ...batch, events });

  const waiting = [...(await listEventsAwaiting(db, batch.spans)), ...events.filter(awaitedSpan)];
  const gained = (await addSpans(db, waiting, batch.spans)).filter((event, index) => event !== waiting[index]);
  if (gained.length > 0) await write(db, { events: gained, spans: [] });
}
