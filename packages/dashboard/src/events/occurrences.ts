import { chainFrom, redactMessage } from '@tracefault/core/internal';
import { LRUCache } from 'lru-cache';
import { known } from '../grouping/bug.ts';
import { recognise } from '../grouping/recognise.ts';
import type { ErrorEvent, GroupedAs, Span } from './batch.ts';
import { digest } from './event.ts';

type Recorded = Omit<ErrorEvent, 'identified' | 'groupedAs'>;

/** What a store knows of earlier records. */
export interface History {
  listTraceEvents(traceIds: readonly string[]): Promise<Recorded[]>;
  findSpans(keys: readonly Pick<Span, 'traceId' | 'spanId'>[]): Promise<Span[]>;
}

/** One exception, and the records that it has had. It keeps no part of them, which would keep them alive. */
interface Occurrence extends Pick<ErrorEvent, 'id' | 'time'> {
  /** Stands for the innermost frame of its root cause, if it has one. */
  place?: string;
  /** What its first record is grouped as, if that has no stack. */
  bug?: GroupedAs['bug'];
  first?: string;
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
/** Each level costs a query. */
const MOST_RECALLED_DEPTH = 16;

const copyOf = ({ parts, sceneless, family }: GroupedAs['bug']): GroupedAs['bug'] =>
  Object.assign(known(structuredClone(parts)), { sceneless, family });

/** What the records of one occurrence have in common. It is the same before redaction and after. */
interface Likeness {
  kind: string;
  place?: string;
}

function likenessOf({ traceId, resource, report, scene }: Recorded): Likeness {
  const root = report.layers[chainFrom(report, 0).at(-1)!]!;
  // A Go error has a new type after each wrap, and its stack is of the call that has recorded it.
  const isGo = scene?.language === 'go';
  const top = isGo ? undefined : root.frames?.[0];
  return {
    kind: digest([resource.service, traceId, isGo || root.type.split(/[.:\\]/).pop(), redactMessage(root.message)]),
    place: top && JSON.stringify([top.file.split(/[\\/]/).pop()!.slice(-100), top.line]),
  };
}

const isStackless = ({ scene }: Recorded, bug: GroupedAs['bug'] | undefined): boolean =>
  !!bug?.sceneless || (scene?.language === 'go' && bug?.family === 'host');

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

  readonly #history: History | undefined;

  constructor(history?: History) {
    this.#history = history;
  }

  /** Looks at the events of a request before they are redacted. The result gives them the ids of their occurrences. */
  prepare(events: ErrorEvent[], spans: readonly Span[]): () => Promise<void> {
    const others = events.filter(({ identified, traceId }) => !identified && traceId);
    const likenesses = others.map(likenessOf);
    return async () => {
      if (others.length > 0 && this.#history) await this.#recall(this.#history, others, spans);
      for (const { carrier, traceId } of others) if (carrier === 'span') this.#traces.set(traceId!, true);
      this.#noteParents(spans);
      others.forEach((event, index) => this.#identify(event, likenesses[index]!));
    };
  }

  #noteParents(spans: readonly Span[]): void {
    for (const { traceId, spanId, parentSpanId } of spans) {
      if (parentSpanId && this.#traces.has(traceId)) this.#parents.set(traceId + spanId, parentSpanId);
    }
  }

  /** Learns of the occurrences in some events' traces that came before a restart, or to another process. */
  async #recall(history: History, events: ErrorEvent[], spans: readonly Span[]): Promise<void> {
    const stored = await history.listTraceEvents([...new Set(events.map(({ traceId }) => traceId!))]);
    const recalled = stored.filter((event) => event.recordId && this.#remember(event));
    const traces = new Set(recalled.map(({ traceId }) => traceId));
    for (const traceId of traces) this.#traces.set(traceId!, true);
    this.#noteParents(spans);

    let keys = [...recalled, ...events].flatMap(({ carrier, traceId, spanId }) =>
      carrier === 'span' && traces.has(traceId) ? { traceId: traceId!, spanId: spanId! } : [],
    );
    for (let depth = 0; keys.length > 0 && depth < MOST_RECALLED_DEPTH; depth++) {
      const unknown = keys.filter(({ traceId, spanId }) => !this.#parents.has(traceId + spanId));
      this.#noteParents(await history.findSpans(unknown));
      keys = keys.flatMap(({ traceId, spanId }) => {
        const parent = this.#parents.get(traceId + spanId);
        return parent ? { traceId, spanId: parent } : [];
      });
    }
  }

  /** Takes in a stored event, which is its occurrence's fullest record, and says whether that was new. */
  #remember(event: Recorded): boolean {
    const { id, recordId = id, time, carrier } = event;
    const { kind, place } = likenessOf(event);
    const alike = this.#alike.get(kind) ?? [];
    const known = alike.find((other) => other.id === id);
    if (known && !known.records.includes(recordId)) known.records.push(recordId);
    if (known) known.isLogged ||= carrier === 'log';
    if (known || alike.length >= MOST_ALIKE) return false;

    const bug = recognise(event);
    const spanId = carrier === 'span' ? event.spanId : undefined;
    const occurrence = { id, time, place, spanId, records: [id, recordId], isLogged: !spanId };
    this.#alike.set(kind, [...alike, { ...occurrence, bug: isStackless(event, bug) ? copyOf(bug) : undefined }]);
    return true;
  }

  #identify(event: ErrorEvent, { kind, place }: Likeness): void {
    const { time, groupedAs } = event;
    const spanId = event.carrier === 'span' ? event.spanId : undefined;
    const alike = this.#alike.get(kind) ?? [];

    const isOpenTo = (other: Occurrence): boolean => {
      if (place && other.place && place !== other.place) return false;
      if (!spanId) return !other.isLogged;
      return (
        !other.spanId || this.#isInside(event, other.spanId, spanId) || this.#isInside(event, spanId, other.spanId)
      );
    };
    const hasNoStack = isStackless(event, groupedAs?.bug);
    let occurrence = alike.find(({ records }) => records.includes(event.id));
    if (!occurrence) {
      const [nearest] = alike.filter(isOpenTo).sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time));
      if (!nearest && alike.length === MOST_ALIKE) return;
      const group = hasNoStack ? { bug: copyOf(groupedAs!.bug), first: groupedAs!.first } : {};
      occurrence = nearest ?? { id: event.id, time, ...group, place, records: [], isLogged: false };
      if (occurrence.records.length < MOST_ALIKE) occurrence.records.push(event.id);
      occurrence.isLogged ||= !spanId;
      const isOutermost = spanId && (!occurrence.spanId || this.#isInside(event, occurrence.spanId, spanId));
      if (isOutermost) occurrence.spanId = spanId;
      this.#alike.set(kind, nearest ? [...alike] : [...alike, occurrence]);
    }
    event.recordId = event.id;
    event.id = occurrence.id;
    // It would otherwise move to another issue, by the name of an outer span.
    if (hasNoStack && occurrence.bug)
      event.groupedAs = { bug: occurrence.bug, first: occurrence.first ?? groupedAs!.first };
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
