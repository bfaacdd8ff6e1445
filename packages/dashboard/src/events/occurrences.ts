import { chainFrom } from '@tracefault/core/internal';
import { LRUCache } from 'lru-cache';
import { known } from '../grouping/bug.ts';
import type { ErrorEvent, GroupedAs, Span } from './batch.ts';
import { digest } from './event.ts';

/** One exception, and the records that it has had. It keeps no part of them, which would keep them alive. */
interface Occurrence extends Pick<ErrorEvent, 'id' | 'time'> {
  /** Stands for the innermost frame of its root cause, if it has one. */
  place?: string;
  /** What its first record is grouped as, if that has no stack. */
  groupedAs?: GroupedAs;
  /** The ids that its records came with, by which a request that is sent again is known. */
  records: string[];
  /** The outermost of the spans that it has left. */
  spanId?: string;
  isLogged: boolean;
}

/** Spans and logs are batched apart, by default for five seconds. */
const REMEMBERED_MS = 120_000;
const MOST_REMEMBERED = 20_000;

/** A batch job's trace can hold one error thousands of times. */
const MOST_ALIKE = 100;
const MOST_DEPTH = 100;

function copyOf({ bug: { parts, sceneless, family }, first }: GroupedAs): GroupedAs {
  return { bug: Object.assign(known(structuredClone(parts)), { sceneless, family }), first };
}

/**
 * Other SDKs record one exception on each span that it leaves, and again in a log. They all get the first one's id.
 * The same error on spans side by side, twice on one span or in two logs has happened twice, as with a retry.
 */
export class Occurrences {
  readonly #alike = new LRUCache<string, Occurrence[]>({
    maxSize: MOST_REMEMBERED,
    sizeCalculation: (occurrences) => occurrences.length,
    ttl: REMEMBERED_MS,
  });
  /** The traces that have had an exception on a span, and the parent of each span in those. */
  readonly #traces = new LRUCache<string, true>({ max: MOST_REMEMBERED });
  readonly #parents = new LRUCache<string, string>({ max: MOST_REMEMBERED });

  /** Gives the events of a request the ids of their occurrences. */
  identify(events: ErrorEvent[], spans: readonly Span[]): void {
    const others = events.filter(({ identified, traceId }) => !identified && traceId);
    for (const { carrier, traceId } of others) if (carrier === 'span') this.#traces.set(traceId!, true);
    for (const { traceId, spanId, parentSpanId } of spans) {
      if (parentSpanId && this.#traces.has(traceId)) this.#parents.set(traceId + spanId, parentSpanId);
    }
    for (const event of others) this.#identify(event);
  }

  #identify(event: ErrorEvent): void {
    const { traceId, resource, report, scene, time } = event;
    const spanId = event.carrier === 'span' ? event.spanId : undefined;
    const root = report.layers[chainFrom(report, 0).at(-1)!]!;
    // A Go error has a new type after each wrap, and its stack is of the call that has recorded it.
    const isGo = scene?.language === 'go';
    const top = isGo ? undefined : root.frames?.[0];
    const place = top && JSON.stringify([top.file.slice(-100), top.line]);
    const kind = digest([resource.service, traceId, isGo || root.type.split(/[.:\\]/).pop(), root.message]);
    const alike = this.#alike.get(kind) ?? [];

    const isOpenTo = (other: Occurrence): boolean => {
      if (place && other.place && place !== other.place) return false;
      if (!spanId) return !other.isLogged;
      return (
        !other.spanId || this.#isInside(event, other.spanId, spanId) || this.#isInside(event, spanId, other.spanId)
      );
    };
    const isStackless = !!event.groupedAs?.bug.sceneless || (isGo && event.groupedAs?.bug.family === 'host');
    let occurrence = alike.find(({ records }) => records.includes(event.id));
    if (!occurrence) {
      const [nearest] = alike.filter(isOpenTo).sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time));
      if (!nearest && alike.length === MOST_ALIKE) return;
      const groupedAs = isStackless ? copyOf(event.groupedAs!) : undefined;
      occurrence = nearest ?? { id: event.id, time, groupedAs, place, records: [], isLogged: false };
      if (occurrence.records.length < MOST_ALIKE) occurrence.records.push(event.id);
      occurrence.isLogged ||= !spanId;
      const isOutermost = spanId && (!occurrence.spanId || this.#isInside(event, occurrence.spanId, spanId));
      if (isOutermost) occurrence.spanId = spanId;
      this.#alike.set(kind, nearest ? [...alike] : [...alike, occurrence]);
    }
    event.id = occurrence.id;
    // It would otherwise move to another issue, by the name of an outer span.
    if (isStackless) event.groupedAs = occurrence.groupedAs ?? event.groupedAs;
  }

  #isInside({ traceId }: ErrorEvent, inner: string, outer: string): boolean {
    let span: string | undefined = inner;
    for (let depth = 0; span && depth < MOST_DEPTH; depth++) {
      span = this.#parents.get(traceId! + span);
      if (span === outer) return true;
    }
    return false;
  }
}
