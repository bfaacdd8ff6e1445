// Turns a batch into rows. That needs no database, and so is done beside the one writer.
import type { Span } from '../../../events/batch.ts';
import { awaitedSpan, type IssueKey, type StoredEvent } from '../../records.ts';
import { fullest } from '../../rules/replacing.ts';
import type { Store } from '../../store.ts';
import { encodeList, type Value } from '../database/connection.ts';
import { pack } from '../database/packing.ts';
import { partsOf, type Body, type Counted } from '../events.ts';
import { addPart, type Parts } from '../parts.ts';
import { indexOf, type Index } from './cells.ts';
import { isLater, packHeading, type PackedHeading } from './issue.ts';

/** An event as the writer takes it. */
export interface PreparedEvent extends Counted, Index, Pick<StoredEvent, 'rank' | 'splitFrom'> {
  /** The span that it waits for. */
  awaits: string | null;
  body: Uint8Array;
  /** The names of its parts, once for each use. */
  parts: string[];
  /** Only on the batch's latest event of each issue. */
  heading?: PackedHeading;
}

/** Spans as two values, since a call into libsql costs more than a row, and so does an object that changes threads. */
export interface PreparedSpans {
  /** For each: its trace, its id, its start, its resource, and where its body lies in `bodies`. */
  rows: Uint8Array;
  bodies: Uint8Array;
}

/** A batch as the writer takes it. */
export interface Prepared {
  events: PreparedEvent[];
  spans: PreparedSpans;
  /** The traces of both. */
  traceIds: string[];
  parts: Parts;
  keys: readonly IssueKey[];
}

/** Compressing a body takes longer than all else that storing it does, so one that fits in a page is left as it is. */
const DEFLATE_FROM = 4000;

function prepareEvents(all: readonly StoredEvent[], parts: Parts): PreparedEvent[] {
  const events = fullest(all);
  const latest = new Map<string, StoredEvent>();
  for (const event of events) if (isLater(event, latest.get(event.issueId))) latest.set(event.issueId, event);

  return events.map((event) => {
    const { id, issueId, time, rank, count, traceId, facets, wantedMaps, splitFrom, report, resource } = event;
    const { service, environment, release } = resource;
    const layers = report.layers.map((layer) => ({ ...layer, frames: layer.frames && addPart(parts, layer.frames) }));
    const body: Body = { ...event, report: { ...report, layers }, resource: addPart(parts, resource) };
    return {
      ...{ id, issueId, time, rank, count, traceId, facets, wantedMaps, splitFrom },
      ...indexOf(event),
      resource: { service, environment, release },
      awaits: awaitedSpan(event)?.spanId ?? null,
      body: pack(body, DEFLATE_FROM),
      parts: partsOf(body),
      heading: latest.get(issueId) === event ? packHeading(event) : undefined,
    };
  });
}

function prepareSpans(spans: readonly Span[], parts: Parts): PreparedSpans {
  const bodies = spans.map((span) => pack({ ...span, resource: undefined }));
  let offset = 1;
  const rows = spans.map(({ traceId, spanId, start, resource }, index): Value => {
    const { length } = bodies[index]!;
    offset += length;
    return [traceId, spanId, start, addPart(parts, resource), offset - length, length];
  });
  return { rows: encodeList(rows), bodies: Buffer.concat(bodies) };
}

/** Does all of an append that needs no database. */
export function prepare({ events, spans, keys = [] }: Parameters<Store['append']>[0]): Prepared {
  const parts: Parts = new Map();
  const traceIds = [...new Set([...events, ...spans].flatMap(({ traceId }) => traceId ?? []))];
  return { events: prepareEvents(events, parts), spans: prepareSpans(spans, parts), traceIds, parts, keys };
}
