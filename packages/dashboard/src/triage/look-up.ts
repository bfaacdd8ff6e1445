import type { StoredEvent } from '../store/records.ts';
import type { Store } from '../store/store.ts';
import { readTrace } from './trace.ts';

/** What a pasted id names. */
export interface Lookup {
  events: StoredEvent[];
  /** The one to show. Of a trace's, it is the one that has failed its request. */
  first?: StoredEvent;
  /** Set if the id is that of a trace. */
  traceId?: string;
}

const LABEL = String.raw`(?:traceparent|(?:trace|error|event)?[_. -]?id)["'”’]?\s*[:=]\s*|trace[\s:=]+`;
/** An id, with the label, the quotes and the braces that it may have had in a log, a header or a message. */
const ID = new RegExp(String.raw`^[{[(<\s"'“‘]*(?:${LABEL})?["'“‘]?([\w-]{8,})["'”’]?[\s})>\].,]*$`, 'i');
/** A trace's id among the other fields of a log line. */
const AMONG_FIELDS = /\btrace(?:parent|[_. -]?id)[\\"']*\s*[:=]\s*[\\"']*(?:00-)?([\da-f]{32})\b/i;
const TRACEPARENT = /^[\da-f]{2}-([\da-f]{32})-[\da-f]{16}-[\da-f]{2}$/i;

/** The event or the trace whose id is all of a search, as support would paste it. An issue's id names its latest event. */
export async function lookUp(store: Store, q = ''): Promise<Lookup | undefined> {
  const visible = q.replace(/\p{Cf}/gu, '').trim();
  const [, given] = ID.exec(visible) ?? AMONG_FIELDS.exec(visible) ?? [];
  if (!given || !/\d|^[a-f]{32}$/i.test(given)) return undefined;
  const hex = (TRACEPARENT.exec(given)?.[1] ?? given.replaceAll('-', '')).toLowerCase();
  const isHex = /^[\da-f]{32}$/.test(hex);
  for (const id of new Set(isHex ? [given, hex] : [given])) {
    const event = await store.getEvent(id);
    if (event) return { events: [event], first: event };
  }
  if (/^[\da-f]{16}$/.test(hex)) {
    const latest = await store.listEvents(hex, { order: 'newest', limit: 1 });
    if (latest.length > 0) return { events: latest, first: latest[0] };
  }
  const trace = isHex ? await readTrace(store, hex) : undefined;
  if (!trace || trace.events.length + trace.spans.length === 0) return undefined;
  return { events: trace.events, first: trace.firstFailure, traceId: hex };
}
