// What an erasure takes. A store goes through what may have the value, and these rules decide.
import type { Span } from '../../events/batch.ts';
import type { Holder } from '../erasure.ts';
import type { StoredEvent } from '../records.ts';
import { hasPair, type Pair } from './pairs.ts';
import { pairTerm, termsOf, type Term } from './terms.ts';

/** Collects the spans that have a pair, and then the events. */
export class HolderSearch {
  readonly term: Term;
  readonly events = new Map<string, Holder>();
  /** The services whose spans have the pair, in each trace. */
  readonly traces = new Map<string, Set<string>>();
  readonly has: ReturnType<typeof hasPair>;

  constructor(pair: Pair) {
    this.term = pairTerm(...pair);
    this.has = hasPair(pair);
  }

  checkSpan({ traceId, attributes, resource }: Span): void {
    if (this.has(attributes) || this.has(resource.attributes)) this.addTrace(traceId, resource.service);
  }

  addTrace(traceId: string, service: string): void {
    this.traces.set(traceId, (this.traces.get(traceId) ?? new Set<string>()).add(service));
  }

  /** It looks further than a search does: past the limit of terms, and into breadcrumbs. */
  checkEvent(event: StoredEvent): void {
    const { id, issueId, report, spanAttributes, traceId = '', resource } = event;
    const { shared, own } = termsOf(event);
    const contexts = [
      ...[report, ...report.layers].map(({ context }) => context),
      ...(report.breadcrumbs ?? []).map(({ data }) => data),
    ];
    // An event of release 0.1 was never joined with its spans.
    const isInSpan = !spanAttributes && this.traces.get(traceId)?.has(resource.service);
    const isWhole = shared.includes(this.term);
    if (isWhole || own.includes(this.term) || isInSpan || contexts.some(this.has)) {
      this.events.set(id, { id, issueId, isWhole });
    }
  }
}
