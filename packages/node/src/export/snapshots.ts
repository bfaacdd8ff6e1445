import type { Span } from '@opentelemetry/api';
import { forgetOldest } from '@tracefault/core/internal';
import { type Occurrence, type Prepared, type Tally, envelopeOf } from '@tracefault/otel/internal';
import { SNAPSHOT } from '../otlp/plain.ts';
import { snapshotLine } from '../snapshot/snapshot.ts';
import type { ExportRouter } from './router.ts';

/** The key under which a span that the SDK's thread will send has its router. */
export const SENT_BY = Symbol('router');

const IS_EXPORTED = Symbol('exported');
type Marked = Prepared & { [IS_EXPORTED]?: boolean };

/** As many as the rate limit keeps. */
const MOST_TALLIES = 1001;

/** Takes the snapshots of occurrences: for the journal, for their spans and for their records. */
export class Snapshots {
  readonly #router: ExportRouter;
  readonly #isExported: (span: Span) => boolean;
  readonly #finishFirst: ((prepared: Prepared) => void) | undefined;
  /** The tallies that are in the journal, by their sample's id. */
  readonly #tallies = new Map<string, Tally>();

  /** `finishFirst` is given where the SDK's thread cannot finish a report, because it lacks a hook of the app's. */
  constructor(router: ExportRouter, isExported: (span: Span) => boolean, finishFirst?: (prepared: Prepared) => void) {
    this.#router = router;
    this.#isExported = isExported;
    this.#finishFirst = finishFirst;
  }

  lineOf(occurrence: Occurrence, count?: number): string {
    this.#finishFirst?.(occurrence.prepared!);
    return snapshotLine(occurrence, envelopeOf(occurrence, this.#isExported), count);
  }

  /** Puts an occurrence's latest form on disk, or its count if it is over the rate limit. */
  note(occurrence: Occurrence): void {
    const { id, prepared, tally, severity } = occurrence;
    const { errors } = this.#router;
    if (severity === 'fatal') this.#correctTallies();
    if (!prepared) errors.withdraw(id);
    else if (tally) this.#noteTally(tally);
    else if (!(prepared as Marked)[IS_EXPORTED]) errors.note(id, this.lineOf(occurrence));
  }

  /** Gives one of our own spans an event that the SDK's thread will finish. */
  readonly deferEvent = (span: Span, occurrence: Occurrence): boolean => {
    const { [SENT_BY]: router, events } = span as Span & { [SENT_BY]?: ExportRouter; events: object[] };
    if (router !== this.#router) return false;
    const { id, prepared } = occurrence;
    const last = events.at(-1);
    span.addEvent('exception', {
      'exception.type': prepared!.type,
      'exception.message': prepared!.message,
      'tracefault.id': id,
    });
    // A span may be allowed no events.
    if (events.at(-1) !== last) Reflect.set(events.at(-1)!, SNAPSHOT, this.lineOf(occurrence));
    if (router.sendsSpans && this.#isExported(span)) router.errors.trackSpan(span.spanContext().spanId, id);
    return true;
  };

  /** Hands a record to the SDK's thread, unless the app's providers export. */
  readonly deferRecord = (occurrence: Occurrence, count: number): boolean => {
    const { id, prepared } = occurrence;
    const { errors, sendsErrors } = this.#router;
    this.#tallies.delete(id);
    (prepared as Marked)[IS_EXPORTED] = true;
    if (sendsErrors) errors.add(id, this.lineOf(occurrence, count), count);
    else errors.withdraw(id);
    return sendsErrors;
  };

  #noteTally(tally: Tally): void {
    const { sample, count } = tally;
    // One that has gone out is at 0.
    if (count === 0) return;
    if (this.#tallies.has(sample.id)) return this.#router.errors.recount(sample.id, count);
    forgetOldest(this.#tallies.set(sample.id, tally), MOST_TALLIES);
    this.#router.errors.note(sample.id, this.lineOf(sample, count));
  }

  /** An error that turns out to be fatal leaves its tally, and goes out in full. */
  #correctTallies(): void {
    for (const [id, { count }] of this.#tallies) {
      if (count > 0) this.#router.errors.recount(id, count);
      else if (this.#tallies.delete(id)) this.#router.errors.withdraw(id);
    }
  }
}
