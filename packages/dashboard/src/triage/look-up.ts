import type { StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';

/** What a pasted id names. */
export interface Lookup {
  events: StoredEvent[];
  /** Set if the id is that of a trace. */
  traceId?: string;
}

const ID = /^(?:(?:trace|error|event)?[_. -]?id\s*[:=]\s*|trace[\s:=]+)?["']?([\w-]{8,})["']?[.,]?$/i;
const TRACEPARENT = /^[\da-f]{2}-([\da-f]{32})-[\da-f]{16}-[\da-f]{2}$/i;

/** The event or the trace whose id is all of a search, as support would paste it. An issue's id names its latest event. */
export async function lookUp(store: Store, q = ''): Promise<Lookup | undefined> {
  const [, given] = ID.exec(q.trim()) ?? [];
  if (!given || !/\d|^[a-f]{32}$/i.test(given)) return undefined;
  const hex = (TRACEPARENT.exec(given)?.[1] ?? given.replaceAll('-', '')).toLowerCase();
  const isHex = /^[\da-f]{32}$/.test(hex);
  for (const id of new Set(isHex ? [given, hex] : [given])) {
    const event = await store.getEvent(id);
    if (event) return { events: [event] };
  }
  if (/^[\da-f]{16}$/.test(hex)) {
    const latest = await store.listEvents(hex, { order: 'newest', limit: 1 });
    if (latest.length > 0) return { events: latest };
  }
  const trace = isHex ? await store.getTrace(hex) : undefined;
  return trace && trace.events.length + trace.spans.length > 0 ? { events: trace.events, traceId: hex } : undefined;
}
