import { type Attributes, type Span, type SpanContext, SpanStatusCode } from '@opentelemetry/api';
import { forgetOldest, shared } from '@tracefault/core/internal';

/** What is read of a span that has ended. */
export interface EndedSpan {
  spanContext(): SpanContext;
  readonly status: { code: SpanStatusCode };
  readonly attributes: Attributes;
  readonly events: readonly { attributes?: Attributes }[];
}

/** Exports a span. `more` holds attributes to add. */
export type Release = (span: EndedSpan, more?: Attributes) => void;

interface Held {
  span: EndedSpan;
  release: Release;
  bytes: number;
}

const TRACE_BYTES = 2 ** 20;
const ALL_BYTES = 16 * 2 ** 20;
/** About what a span takes without its texts. */
const SPAN_BYTES = 1000;
const MOST_OPEN = 1000;
/** How many traces keep their spans after their root has ended, for an error in work that outlives its request. */
const MOST_FINISHED = 64;

/** What all processors of a program hold together. The sets have the oldest trace first. */
const all = shared('tracefault.held', {
  version: 1,
  bytes: 0,
  spans: 0,
  dropped: 0,
  running: new Set<LocalTrace>(),
  finished: new Set<LocalTrace>(),
});

/** How many spans wait to learn whether their trace has an error, and how many a trace with one has lost for lack of room. */
export function countSpans(): { heldSpans: number; droppedSpans: number } {
  return { heldSpans: all.spans, droppedSpans: all.dropped };
}

/** The key under which a span has its local trace. */
export const LOCAL_TRACE = Symbol.for('tracefault.localTrace');

/** The local trace of a span that an `ErrorTraceProcessor` has seen. */
export function localTraceOf(span: object | undefined): LocalTrace | undefined {
  return (span as { [LOCAL_TRACE]?: LocalTrace } | undefined)?.[LOCAL_TRACE];
}

/** This process's part of a trace: a request's or a job's root span, and the spans below it. */
export class LocalTrace {
  readonly #root: Span;
  #open: Set<Span> | undefined;
  /** The spans below the root that have ended, oldest first. */
  #held: Held[] = [];
  /** The root's exports. They take no room, since only the trace's own spans keep it alive. */
  readonly #rootReleases: Release[] = [];
  #bytes = 0;
  #dropped = 0;
  #hasFailedSpan = false;
  #hasCountedError = false;
  #isFinished = false;
  #isKept = false;

  constructor(root: Span) {
    this.#root = root;
  }

  /** Whether it has an error, or a failed span for which it is exported. */
  get isKept(): boolean {
    return this.#isKept;
  }

  /** Notes that a span below the root has started. */
  started(span: Span): void {
    forgetOldest((this.#open ??= new Set()).add(span), MOST_OPEN);
  }

  /** Notes that a span has ended, and holds it if it has a way to be released. */
  ended(span: EndedSpan, release: Release | undefined): void {
    const isRoot = (span as object) === this.#root;
    this.#open?.delete(span as unknown as Span);
    this.#hasFailedSpan ||= span.status.code === SpanStatusCode.ERROR;
    this.#isFinished ||= isRoot;
    if (!release) return;
    if (isRoot) this.#rootReleases.push(release);
    else this.#hold({ span, release, bytes: this.#isKept ? 0 : sizeOf(span) });

    // Not before the root's end: the error behind a failed span may turn out to be one of a storm.
    const hasFailed = this.#isFinished && this.#hasFailedSpan && !this.#hasCountedError;
    if (this.#isKept || hasFailed) this.keep();
    else if (this.#held.length > 0) this.#makeRoom();
  }

  /** Exports the spans that have ended, and the others when they do. */
  keep(): void {
    if (!this.#isKept) all.dropped += this.#dropped;
    this.#isKept = true;
    for (const { span, release } of this.#takeAll()) release(span);
    const more = this.#dropped > 0 ? { 'tracefault.dropped_spans': this.#dropped } : undefined;
    for (const release of this.#rootReleases.splice(0)) release(this.#root as unknown as EndedSpan, more);
  }

  /** Notes an error that was only counted. The spans that it fails are no reason to keep the trace. */
  counted(): void {
    this.#hasCountedError = true;
  }

  /** Ends every span that is open, because the process is about to. */
  end(): void {
    for (const span of [this.#root, ...(this.#open ?? [])].reverse()) if (span.isRecording()) span.end();
  }

  /** Drops the spans that are held. */
  forget(): void {
    this.#dropped += this.#takeAll().length;
  }

  #hold(held: Held): void {
    this.#held.push(held);
    this.#account(held, 1);
  }

  #account({ bytes }: Held, sign: 1 | -1): void {
    this.#bytes += sign * bytes;
    all.bytes += sign * bytes;
    all.spans += sign;
  }

  #takeAll(): Held[] {
    const taken = this.#held;
    this.#held = [];
    for (const held of taken) this.#account(held, -1);
    all.running.delete(this);
    all.finished.delete(this);
    return taken;
  }

  /** The oldest go first, since the spans just before an error explain it best. */
  #makeRoom(): void {
    while (this.#bytes > TRACE_BYTES) {
      this.#account(this.#held.shift()!, -1);
      this.#dropped++;
    }
    if (this.#isFinished) all.running.delete(this);
    (this.#isFinished ? all.finished : all.running).add(this);
    while (all.finished.size > MOST_FINISHED || all.bytes > ALL_BYTES) {
      const [oldest] = all.finished.size > 0 ? all.finished : all.running;
      oldest!.forget();
    }
  }
}

function sizeOf({ attributes, events }: EndedSpan): number {
  return events.reduce((sum, event) => sum + textLength(event.attributes), SPAN_BYTES + textLength(attributes));
}

function textLength(attributes: Attributes = {}): number {
  let length = 0;
  for (const key in attributes) length += key.length + String(attributes[key]).length;
  return length;
}
