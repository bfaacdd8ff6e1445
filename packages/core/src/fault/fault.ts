import { settings } from '../settings/settings.ts';
import {
  NO_STACK,
  type StackStart,
  canRetake,
  engine,
  fullDepth,
  retakeStack,
  stackShowsConstructors,
  swapLimit,
  writeHeader,
} from '../stack/capture.ts';
import type { JsonObject } from '../value/json.ts';
import { read } from '../value/read.ts';
import { asOptions, initialState, moveCause } from './arguments.ts';
import type { Known } from './definition.ts';
import type { Kind } from './kinds.ts';
import { type Context, type ErrorCode, STATE, type State, type Traits, descendsFrom, stateOf } from './state.ts';

/** The second argument of every error's constructor. */
export interface FaultOptions {
  /** What led to this error: any value. */
  cause?: unknown;
  /** More context, beyond what the definition asks for. */
  context?: object;
  /** Replaces the definition's message. */
  message?: string;
  /** Makes this error a barrier: searches stop here, while reports still show what is behind it. */
  opaque?: boolean;
  /** A helper function to leave off the stack, with all that it called. */
  stackStart?: StackStart;
}

/** How the library makes faults that have no definition: wraps, aggregates and deserialized errors. */
export interface Blueprint extends ErrorOptions {
  [STATE]: State;
  code?: ErrorCode;
  kind: Kind;
  stackStart?: StackStart;
  depth: number | undefined;
  /** Whether the maker is about to give it a stack, so that none need be written. */
  awaitsStack?: boolean;
}

/** What `JSON.stringify` makes of a fault. */
export interface ErrorJson {
  name: string;
  code?: string | number;
  kind?: Kind;
  message: string;
  context?: JsonObject;
  cause?: ErrorJson;
  errors?: ErrorJson[];
  suppressed?: ErrorJson;
}

/** Where a definition's class keeps its traits. */
export const TRAITS: unique symbol = /* @__PURE__ */ Symbol.for('tracefault.traits');

/** Filled in by `print/fault-methods.ts`: a fault is a plain value, and printing it is the job of the floors above. */
export const faultPrinter = {} as { toJson(fault: Error): ErrorJson };

const ONE_OFF: Traits = { kind: 'internal' };

function depthFor(traits: Traits): number | undefined {
  return traits.stack === false ? 0 : fullDepth();
}

/**
 * A native `Error` with a code, a kind and context. Use it as it is for a one-off error, or `define` a class.
 *
 * @example
 * ```ts
 * throw new Fault('the cache is corrupt', { cause, context: { key } });
 * ```
 */
export class Fault<
  Code = ErrorCode | undefined,
  Fields = Context,
  Ancestor extends string = string,
> extends (Error as new (message: string, options: unknown) => Error) {
  /** The definition's code. A wrap shows its cause's, and a one-off error has none. */
  declare readonly code: Code;
  declare readonly kind: Kind;
  readonly #state: State;

  constructor(message: string, options?: FaultOptions) {
    options = asOptions(options);
    const blueprint = options && STATE in options ? (options as Blueprint) : undefined;
    const traits = (new.target as { [TRAITS]?: Traits })[TRAITS] ?? ONE_OFF;
    options = moveCause(message, options);
    const state = blueprint?.[STATE] ?? initialState(traits, message, options);
    const text = blueprint ? message : state.ownMessage;
    const depth = blueprint ? blueprint.depth : depthFor(traits);
    const start = options?.stackStart ?? (stackShowsConstructors() ? new.target : undefined);
    const retake = depth !== 0 && start !== undefined && canRetake();
    const isBare = (retake || depth === 0) && !stackShowsConstructors();

    // Not left to a base class, because the engine charges for every frame that it walks, also those that it hides.
    const firstDepth = retake ? 0 : depth;
    const former = swapLimit(isBare ? NO_STACK : firstDepth);
    try {
      super(text, options);
    } finally {
      // No call here: after a stack overflow there is no room for one, and the app's limit must come back.
      if (former !== undefined) engine.stackTraceLimit = former;
    }
    this.#state = state;
    (this as { code: unknown }).code = blueprint ? blueprint.code : traits.code;
    (this as { kind: Kind }).kind = blueprint?.kind ?? traits.kind ?? 'internal';
    state.traced ??= depth !== 0;
    // An error without a stack may be a shared constant, which belongs to no one span.
    if (state.traits.stack !== false) state.origin = settings.origin?.();
    if (retake) retakeStack(this, start, depth);
    else if (isBare && former !== undefined && !blueprint?.awaitsStack) writeHeader(this, text);
  }

  override get name(): string {
    return 'Fault';
  }

  override set name(value: string) {
    Object.defineProperty(this, 'name', { value, writable: true, configurable: true });
  }

  /** This layer's context. It is a getter because Node's crash printer would show an own property unredacted. */
  get context(): Readonly<Fields> {
    return this.#state.context as Readonly<Fields>;
  }

  /** This layer's part of `message`, without the cause's. */
  get ownMessage(): string {
    return this.#state.ownMessage;
  }

  /** The codes of the definitions that this error's definition extends, nearest first. */
  get ancestors(): readonly Ancestor[] {
    return (this.#state.traits.ancestors ?? []) as readonly Ancestor[];
  }

  /** @internal The brand, by which every copy of this package knows a fault. */
  get [STATE](): State {
    return this.#state;
  }

  /** The redacted error and its causes, without frames, for JSON loggers. */
  toJSON(): ErrorJson {
    return faultPrinter.toJson(this);
  }

  /** Identity is the code, so that it holds across realms, copies of this package and serialization. */
  static override [Symbol.hasInstance]<Self>(this: { prototype: Self }, value: unknown): value is Known<Self>;
  static override [Symbol.hasInstance](value: unknown): boolean {
    const state = stateOf(value);
    if (!state || this === Fault) return !!state;
    const isDefinition = Object.hasOwn(this, TRAITS) || Object.hasOwn(Object.getPrototypeOf(this) as object, TRAITS);
    return isDefinition
      ? descendsFrom(state.traits, (read(this, TRAITS) as Required<Traits>).code)
      : Object.prototype.isPrototypeOf.call(this.prototype, value as object);
  }
}
