import { type Attributes, type Context, type Span, SpanKind, SpanStatusCode, context, trace } from '@opentelemetry/api';
import { httpStatus } from '@tracefault/core';
import { FLAG, FUNCTION, OBJECT, TEXT, checkOptions, isObject, oneOf, safely } from '@tracefault/core/internal';
import type { CaptureOptions, Settled } from '@tracefault/otel';
import { currentTurn, settle } from '@tracefault/otel/internal';
import { type Place, callAt, canEnterContext, here, placeApart } from '../context/place.ts';
import { newScope, storage } from '../context/scopes.ts';
import { type Exchange, type OperationScope, close, fail, judgeBy, operationAround } from '../request/exchange.ts';
import { NO_SPAN, joinSpan } from '../request/http-span.ts';
import type { HttpExchange } from '../request/http.ts';
import { callerContext, ownTracer } from '../request/server-span.ts';
import { excused, withoutEcho } from './logged.ts';
import { failWithLogged, judge, reasonFor } from './verdict.ts';

/** For each kind: its span's kind, and whether somebody waits for an answer. */
const KINDS = {
  rpc: { span: SpanKind.SERVER, isAnswered: true },
  tool: { span: SpanKind.SERVER, isAnswered: true },
  job: { span: SpanKind.CONSUMER, isAnswered: false },
  message: { span: SpanKind.CONSUMER, isAnswered: false },
  schedule: { span: SpanKind.INTERNAL, isAnswered: false },
};

/** What is known of an operation as it begins. */
export interface OperationOptions {
  /** Its span's name, and the `operation.name` of its errors. It should hold no id. */
  name: string;
  /** Default: `'job'`. */
  kind?: keyof typeof KINDS;
  /** For its span, and for the context of its errors. */
  attributes?: Attributes;
  /** What came with it from its producer or caller, whose trace it continues if `traceparent` is among them. */
  headers?: object;
  /** Whether it is part of the running work, and shows that work's context. Default: for `rpc` and `tool`. */
  inherits?: boolean;
  /** Whether an error is followed by another attempt, and so only a warning. */
  willRetry?(error: unknown): boolean;
  /** The nearest HTTP status for an error. Below 500 it is not reported. Default: its kind's for `rpc` and `tool`, else 500. */
  statusOf?(error: unknown): number;
  /** With `false` it gets no span, as when the library makes one itself. */
  hasSpan?: boolean;
}

/** How an operation has ended. */
export interface Outcome {
  /** The nearest HTTP status of its answer. With a 5xx, the last error that it has logged is reported. */
  status?: number;
  /** Whether another attempt follows, so that such an error is only a warning. */
  willRetry?: boolean;
  attributes?: Attributes;
}

/** A piece of work with its own span, context and breadcrumbs. */
export interface Operation {
  /** Whether it has not ended yet. */
  readonly isOpen: boolean;
  /** Runs a function as part of it. */
  run<T>(fn: () => T): T;
  /** Reports an error that it fails with, also after its end. Returns the id of the trace to look that up in. */
  fail(error: unknown, options?: { status?: number; context?: object }): string | undefined;
  /** Makes an error that has been logged a moment ago its failure, for a library that logs what it catches. */
  failWithLogged(): void;
  end(outcome?: Outcome): void;
}

const AS_WARNING: CaptureOptions = { severity: 'warn' };

/** The public face of an operation. */
class Handle implements Operation {
  readonly #state: Exchange;
  readonly #place: Place;
  readonly #options: Partial<OperationOptions>;

  constructor(state: Exchange, place: Place, options: Partial<OperationOptions>) {
    this.#state = state;
    this.#place = place;
    this.#options = options;
  }

  get isOpen(): boolean {
    return !!this.#state.scope.open;
  }

  run<T>(fn: () => T): T {
    const { traced } = this.#place;
    const inContext = traced && !canEnterContext() ? () => context.with(traced, fn) : fn;
    return callAt(this.#place, inContext, undefined, []) as T;
  }

  fail(thrown: unknown, { status, context }: { status?: number; context?: object } = {}): string | undefined {
    const state = this.#state;
    return safely(() => {
      if ('target' in state) joinSpan(state as HttpExchange);
      const verdict = status ?? state.scope.statusOf?.(thrown) ?? 500;
      if (verdict < 500 && isObject(thrown)) excused.add(thrown);
      const more = { context, ...(this.#options.willRetry?.(thrown) && AS_WARNING) };
      const error = reasonFor(state, withoutEcho(thrown));
      // It may go on to fail whoever has started this operation, and is then not reported again.
      const { starter } = state;
      if (starter?.scope.open && verdict >= 500) starter.failedInside = { error };
      return fail(state, error, verdict, more);
    });
  }

  failWithLogged(): void {
    const { logged } = this.#state.clues ?? {};
    const isFresh = logged?.isSevere && logged.turn === currentTurn();
    if (isFresh) failWithLogged(this.#state, this.#state.scope.statusOf?.(logged.error) ?? 500);
  }

  end({ status, willRetry, attributes }: Outcome = {}): void {
    const state = this.#state;
    // A request ends with its response.
    if (!state.scope.open || 'target' in state) return;
    const { span, ownContext, scope } = state;
    if (state.clues) safely(() => judge(state, status, willRetry ? AS_WARNING : undefined));
    if (ownContext && attributes) span.setAttributes(attributes);
    const hasFailed = (status ?? scope.failure?.status ?? 0) >= 500;
    if (ownContext && hasFailed && !state.failure) span.setStatus({ code: SpanStatusCode.ERROR });
    close(state);
  }
}

const handles = new WeakMap<Exchange, Operation>();

/** The operation that the running code is part of. It may have ended. */
export function currentOperation(): Operation | undefined {
  const state = operationAround();
  return state && (handles.get(state) ?? new Handle(state, here(), {}));
}

/** The span that an instrumentation has started for the very work that begins. A worker may still be in its starter's. */
function instrumentedSpan(kind: keyof typeof KINDS): Span | undefined {
  const span: (Span & { kind?: SpanKind }) | undefined = trace.getActiveSpan();
  return span?.kind === KINDS[kind].span && span.kind !== SpanKind.INTERNAL && span.isRecording() ? span : undefined;
}

/** Brokers keep a header's case, and some give its value as bytes. */
function asText(headers: object): object {
  const entries = Object.entries(headers ?? {}) as [string, unknown][];
  return Object.fromEntries(
    entries.map(([name, value]) => [name.toLowerCase(), Buffer.isBuffer(value) ? String(value) : value]),
  );
}

/** Gives an operation its span, and returns the context that it runs in. */
function traceOperation(state: Exchange, options: OperationOptions, isNested: boolean): Context | undefined {
  const { name, kind = 'job', attributes, headers = {}, hasSpan = true } = options;
  const mayJoin = !isNested && (kind === 'rpc' || !hasSpan) && !operationAround()?.scope.open;
  const joined = mayJoin ? instrumentedSpan(kind) : undefined;
  const active = context.active();
  const remote = callerContext(asText(headers), placeApart(undefined).traced ?? active);
  const parent = joined || (isNested && !trace.getSpan(remote)) ? active : remote;
  state.span = joined ?? trace.getSpan(parent) ?? NO_SPAN;
  if (joined ?? !hasSpan) return parent;

  state.span = ownTracer().startSpan(
    name,
    { kind: isNested ? SpanKind.INTERNAL : KINDS[kind].span, attributes },
    parent,
  );
  const own = trace.setSpan(parent, state.span);
  state.ownContext = () => own;
  return own;
}

/** Begins an operation, which whoever calls this has to end. */
export function startOperation(options: OperationOptions): Operation {
  const { name, kind = 'job', attributes } = options;
  const { isAnswered } = KINDS[kind];
  const { inherits = isAnswered } = options;
  const around = operationAround();
  const isNested = inherits && !!around?.scope.open;
  const scope: OperationScope = newScope(inherits ? storage().getStore() : undefined);
  const description = { 'operation.name': name, ...attributes };
  const state: Exchange = { scope, span: NO_SPAN, hasNoAnswer: !isAnswered, description };
  if (!inherits && around?.scope.open) state.starter = around;
  const traced = traceOperation(state, options, isNested);
  Object.assign(scope, { request: true, open: true, operation: state });
  judgeBy(scope, (error) => options.statusOf?.(error) ?? (isAnswered ? httpStatus(error) : 500));

  const operation = new Handle(state, { work: scope, traced }, options);
  state.conclude = () => operation.end();
  handles.set(state, operation);
  return operation;
}

/** Runs a function in an operation, and ends that with it. */
export function runToEnd<T>(operation: Operation, fn: () => T): Settled<T> {
  return settle(
    () => operation.run(fn),
    (threw, error) => {
      if (threw) operation.fail(error);
      operation.end();
    },
  );
}

const RULES = {
  ...{ name: TEXT, kind: oneOf(...Object.keys(KINDS)), attributes: OBJECT, headers: OBJECT },
  ...{ inherits: FLAG, willRetry: FUNCTION, statusOf: FUNCTION, hasSpan: FLAG },
};

/**
 * Runs a job, a message or another piece of work, sync or async, with its own span, context and breadcrumbs. What it
 * throws is reported and passes through. So is an error that it logs, unless it has an answer to go by.
 *
 * @example
 * ```ts
 * await withOperation({ name: 'send invoice', headers: message.headers }, () => send(message));
 * ```
 */
export function withOperation<T>(options: OperationOptions | string, fn: () => T): Settled<T> {
  const given = typeof options === 'string' ? { name: options } : options;
  checkOptions('withOperation', given, RULES);
  if (!given.name) throw new TypeError('withOperation: give the operation a name, such as "send invoice"');
  if (typeof fn !== 'function') throw new TypeError('withOperation: the second argument must be the function to run');
  return runToEnd(startOperation(given), fn);
}
