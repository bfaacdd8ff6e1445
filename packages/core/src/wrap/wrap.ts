import { snapshot } from '../fault/arguments.ts';
import { type Blueprint, Fault } from '../fault/fault.ts';
import { type ErrorCode, STATE, type Traits, stateOf } from '../fault/state.ts';
import { decidingLayer, kindOf } from '../inspect/decide.ts';
import { summarize } from '../report/serialize.ts';
import { settings } from '../settings/settings.ts';
import { type CallSite, keepingFrame, lendStack } from '../stack/call-site.ts';
import { canRetake, engine, fullDepth, swapLimit } from '../stack/capture.ts';
import { cut } from '../value/limits.ts';
import { isObject, read, readCode, readText, show } from '../value/read.ts';

/** The code of an error of type `E`. */
export type CodeOf<E> = E extends { code: infer Code extends ErrorCode } ? Code : ErrorCode | undefined;

/** An error of type `E` under one or more plain wraps. It has `E`'s code, but is not `instanceof E`. */
export interface Wrapped<E = unknown> extends Fault<CodeOf<E>> {
  readonly cause: E | Wrapped<E>;
}

/** The traits of every plain wrap. */
export const WRAP: Traits = { wrap: true };

/**
 * Adds a message and context to any thrown value, and leaves that value as it is.
 *
 * @example
 * ```ts
 * throw wrap(error, 'load profile', { userId }); // "load profile: user 42 not found"
 * ```
 */
export function wrap<E>(error: E, message: string, context?: object): Wrapped<E> {
  return keepingFrame(wrapAt(wrap, error, message, context));
}

/** Like `wrap`, but `null` and `undefined` pass through. */
export function wrapIf<E>(
  error: E,
  message: string,
  context?: object,
): Wrapped<NonNullable<E>> | Extract<E, null | undefined> | (unknown extends E ? null | undefined : never) {
  if (error === null || error === undefined) return error as Extract<E, null | undefined>;
  return keepingFrame(wrapAt(wrapIf, error, message, context));
}

/** Any value as a `Fault`: a fault as it is, and everything else under a wrap that adds no message. */
export function toFault<E>(value: E): E extends Fault<unknown, unknown> ? E : Wrapped<E> {
  return (stateOf(value) ? value : keepingFrame(wrapAt(toFault, value, ''))) as E extends Fault<unknown, unknown>
    ? E
    : Wrapped<E>;
}

/** A plain wrap whose stack starts at `site`. A site that was kept needs `lend`, which most bundles can then leave out. */
function wrapAt<E>(site: CallSite, cause: E, message: string, context?: object, lend?: typeof lendStack): Wrapped<E> {
  const below = stateOf(cause);
  const ownMessage = message === undefined ? '' : show(message);
  // Taking a stack is nearly all of an error's cost, so a chain pays for one, and then for one frame a wrap.
  const wrapDepth = (settings.stacks ?? 'all') === 'all' ? 1 : 0;
  const depth = below?.traced ? wrapDepth : fullDepth();
  const isKept = typeof site === 'object';
  const awaitsStack = depth !== 0 && (isKept || canRetake());
  const blueprint: Blueprint = {
    cause,
    code: readCode(below ? cause : decidingLayer(cause)),
    kind: below ? (cause as Fault).kind : kindOf(cause),
    depth: awaitsStack ? 0 : depth,
    awaitsStack,
    [STATE]: {
      traits: WRAP,
      context: snapshot(context),
      ownMessage,
      traced: below?.traced || depth !== 0,
      origin: undefined,
    },
  };
  const wrapped = new Fault(joinMessages(ownMessage, cause), blueprint) as Wrapped<E>;
  if (awaitsStack && isKept) lend!(wrapped, site, depth);
  if (!awaitsStack || isKept) return wrapped;

  // `retakeStack` written out, because each frame between here and the caller adds to the cost.
  const former = swapLimit(depth);
  try {
    engine.captureStackTrace?.(wrapped, site);
  } finally {
    if (former !== undefined) engine.stackTraceLimit = former;
  }
  return wrapped;
}

/** A wrap's whole message: its own part, then its cause's. */
export function joinMessages(ownMessage: string, cause: unknown): string {
  // An `AggregateError` often has no message, and a thrown object's text would be "[object Object]".
  const whole = readText(cause, 'message') || (isObject(cause) ? summarize(cause) : show(cause));
  // Reading a wrap's stack copies its message, so a huge one would be copied once for every wrap above it.
  const inner = stateOf(cause)?.traits.wrap ? whole : cut(whole, 65_536);
  return ownMessage && inner ? `${ownMessage}: ${inner}` : ownMessage || inner;
}

/** What was being done: a message to wrap the cause with, or a function from the cause to a new error. */
export type Why<Cause = unknown> = string | ((cause: Cause) => Error);

/** The error that a `why` makes of a cause. */
export type Explained<W, Cause> = W extends (cause: never) => infer Made ? Made : Wrapped<Cause>;

/** Applies a `why`, with context. */
export function explain(site: CallSite, cause: unknown, why: Why<never>, context?: object): Error {
  if (typeof why !== 'function') return wrapAt(site, cause, why, context, lendStack);
  const made: unknown = why(cause as never);
  if (made === undefined || made === null) {
    return wrapAt(site, cause, 'the function given as `why` returned no error', context, lendStack);
  }
  if (context === undefined) return made as Error;
  const state = stateOf(made);
  // Only an error that was made for this cause is ours to add to. Any other may be a shared constant.
  if (!state || cause === undefined || read(made, 'cause') !== cause) return wrapAt(site, made, '', context, lendStack);
  state.context = { ...snapshot(context), ...state.context };
  return made as Error;
}
