import {
  type Attributes,
  type Context,
  type Span,
  SpanKind,
  SpanStatusCode,
  context,
  createContextKey,
  propagation,
  trace,
} from '@opentelemetry/api';
import { isObject, read, readText } from '@tracefault/core/internal';
import { now } from '@tracefault/otel/internal';
import { type Exchange, operationAround } from '../request/exchange.ts';
import { ownTracer } from '../request/server-span.ts';
import { type Trail, activeTrail, leaveStepBreadcrumb } from './breadcrumbs.ts';
import { callSites, captureCallSite } from './call-sites.ts';

/** What is known of a call as the app makes it. None of it may hold a user's data. */
export interface StepOptions {
  /** Its span's name, such as `SELECT orders`. */
  name: string;
  /** Default: `'client'`. */
  kind?: 'client' | 'producer';
  attributes?: Attributes;
  /** Its breadcrumb, such as a statement without its values. Default: the name. */
  label?: string;
  /** Whether to note where the app makes it, which costs a stack trace. Not needed if it ends as a promise settles. */
  notesPlace?: boolean;
}

/** A call that an operation makes: a query, a command, or a message that it sends. */
export interface Step {
  /** The headers that carry the trace on to whoever gets the call. */
  headers(): Record<string, string>;
  /** Its error is the app's to handle, and so is not reported. */
  end(error?: unknown): void;
}

/** How much is done for a step. */
export interface StepRules {
  hasSpan: boolean;
  propagates: boolean;
}

/** Context keys are global symbols. OpenTelemetry's exporters set this one around their own requests. */
export const SUPPRESSED = createContextKey('OpenTelemetry SDK Context Key SUPPRESS_TRACING');

/** A loop that an operation has started, such as a worker's, goes on calling for ever. */
const AFTER_END_MS = 10_000;
const MOST_WAITING = 500;

class RunningStep implements Step {
  readonly #options: StepOptions;
  readonly #rules: StepRules;
  readonly #operation: Exchange | undefined = operationAround();
  readonly #trail: Trail = activeTrail();
  readonly #began = performance.now();
  readonly #site?: object;
  #context?: Context;
  #span?: Span;
  #ended?: { time: number; errorType: string | undefined };

  constructor(options: StepOptions, rules: StepRules) {
    this.#options = options;
    this.#rules = rules;
    if (options.notesPlace) this.#site = captureCallSite();
    const operation = this.#operation;
    if (operation?.endedAt !== undefined && now() - operation.endedAt > AFTER_END_MS) return;
    if (!operation?.needSpan) this.#startSpan(context.active());
    // Where only traces with an error are exported, most requests never get a span.
    else if ((operation.waitingSteps ??= []).length < MOST_WAITING) {
      operation.waitingSteps.push((parent) => this.#startSpan(parent));
    }
  }

  headers(): Record<string, string> {
    const headers = {};
    if (!this.#rules.propagates) return headers;
    this.#operation?.needSpan?.();
    if (this.#context) propagation.inject(propagation.deleteBaggage(this.#context), headers);
    return headers;
  }

  end(error?: unknown): void {
    if (this.#ended) return;
    const errorType = error ? errorTypeOf(error) : undefined;
    this.#ended = { time: performance.now(), errorType };
    // Where a promise has brought the error, the stack goes on with whoever awaits that.
    if (isObject(error) && !callSites.has(error)) callSites.set(error, this.#site ?? captureCallSite());
    const { name, label = name } = this.#options;
    leaveStepBreadcrumb(this.#trail, label, this.#ended.time - this.#began, errorType);
    this.#endSpan();
  }

  /** A call outside every trace begins none, or each poll of a queue would. */
  #startSpan(parent: Context): void {
    if (!trace.getSpan(parent) || parent.getValue(SUPPRESSED)) return;
    this.#context = parent;
    if (!this.#rules.hasSpan) return;
    const { name, attributes, kind } = this.#options;
    const options = {
      kind: kind === 'producer' ? SpanKind.PRODUCER : SpanKind.CLIENT,
      attributes,
      startTime: this.#began,
    };
    this.#span = ownTracer().startSpan(name, options, parent);
    this.#context = trace.setSpan(parent, this.#span);
    this.#endSpan();
  }

  #endSpan(): void {
    if (!this.#span || !this.#ended) return;
    const { time, errorType } = this.#ended;
    if (errorType) this.#span.setStatus({ code: SpanStatusCode.ERROR }).setAttribute('error.type', errorType);
    this.#span.end(time);
  }
}

function errorTypeOf(error: unknown): string {
  const code = read(error, 'code');
  return typeof code === 'string' || typeof code === 'number' ? String(code) : (readText(error, 'name') ?? 'Error');
}

/** Begins a step of the running work. */
export function startStep(options: StepOptions, rules: StepRules): Step {
  return new RunningStep(options, rules);
}
