import { chainFrom } from '@tracefault/core/internal';
import { LRUCache } from 'lru-cache';
import type { ErrorEvent, Span } from './batch.ts';
import { digest } from './event.ts';

type Extent = Pick<Span, 'spanId' | 'parentSpanId' | 'start' | 'end'>;

/** One exception, and the records that it has had. */
interface Occurrence extends Pick<ErrorEvent, 'id' | 'time' | 'groupedAs'> {
  /** The innermost frame of its root cause, if it has one. */
  place?: string;
  /** The ids that those records came with, by which a request that is sent again is known. */
  records: string[];
  /** The outermost of the spans that it has left. */
  span?: Extent;
  isLogged: boolean;
}

/** Spans and logs are batched apart, by default for five seconds. */
const REMEMBERED_MS = 120_000;
const MOST_RECORDS = 20_000;

/** A batch job's trace can hold one error thousands of times. */
const MOST_ALIKE = 100;

/** Whether one span may lie inside the other. The spans between them may not have come yet. */
function areNested(a: Extent, b: Extent): boolean {
  if (a.parentSpanId === b.spanId || b.parentSpanId === a.spanId) return true;
  const holds = (outer: Extent, inner: Extent): boolean => outer.start <= inner.start && inner.end <= outer.end;
  return a.spanId !== b.spanId && a.parentSpanId !== b.parentSpanId && (holds(a, b) || holds(b, a));
}

/**
 * Other SDKs record one exception on each span that it leaves, and again in a log. They all get the first one's id.
 * The same error on spans side by side, twice on one span or in two logs has happened twice, as with a retry.
 */
export class Occurrences {
  readonly #alike = new LRUCache<string, Occurrence[]>({
    maxSize: MOST_RECORDS,
    sizeCalculation: (occurrences) => occurrences.length,
    ttl: REMEMBERED_MS,
  });

  /** The event as a record of its occurrence. `span` is the one that carried it. */
  identify(event: ErrorEvent, span: Span | undefined): ErrorEvent {
    const { identified, traceId, resource, report, scene, time } = event;
    if (identified || !traceId) return event;
    const root = report.layers[chainFrom(report, 0).at(-1)!]!;
    // A Go error has a new type after each wrap, and its stack is of the call that has recorded it.
    const isGo = scene?.language === 'go';
    const top = isGo ? undefined : root.frames?.[0];
    const place = top && `${top.file}:${top.line}`;
    const kind = digest([resource.service, traceId, isGo || root.type.split(/[.:\\]/).pop(), root.message]);

    const alike = this.#alike.get(kind) ?? [];
    const isOpenTo = (known: Occurrence): boolean => {
      const isElsewhere = place && known.place && place !== known.place;
      return !isElsewhere && (span ? !known.span || areNested(known.span, span) : !known.isLogged);
    };
    const [nearest] = alike.filter(isOpenTo).sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time));
    let occurrence = alike.find(({ records }) => records.includes(event.id));
    if (!occurrence) {
      if (!nearest && alike.length === MOST_ALIKE) return event;
      occurrence = nearest ?? { id: event.id, time, groupedAs: event.groupedAs, place, records: [], isLogged: false };
      note(occurrence, event, span);
      this.#alike.set(kind, nearest ? [...alike] : [...alike, occurrence]);
    }
    // A later record would otherwise move it to another issue, as by the name of an outer span.
    const isChosen = report.fingerprint !== event.fingerprint;
    return { ...event, id: occurrence.id, groupedAs: isChosen ? event.groupedAs : occurrence.groupedAs };
  }
}

function note(occurrence: Occurrence, { id }: ErrorEvent, span: Span | undefined): void {
  if (occurrence.records.length < MOST_ALIKE) occurrence.records.push(id);
  occurrence.isLogged ||= !span;
  const { span: known } = occurrence;
  if (!span || (known && known.end - known.start > span.end - span.start)) return;
  occurrence.span = { spanId: span.spanId, parentSpanId: span.parentSpanId, start: span.start, end: span.end };
}
