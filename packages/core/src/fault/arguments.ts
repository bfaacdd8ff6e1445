import { isError, readFields, safely, show } from '../value/read.ts';
import type { FaultOptions } from './fault.ts';
import type { Context, State, Template, Traits } from './state.ts';

/** The context of a fault that has none. */
export const NO_CONTEXT: Context = /* @__PURE__ */ Object.freeze({});

/** JavaScript callers write `new Def(context, error)`. What cannot be options is the cause. */
export function asOptions(second: unknown): FaultOptions | undefined {
  if (second === undefined || second === null) return undefined;
  return safely(() => typeof second === 'object' && !(second instanceof Error)) ? second : { cause: second };
}

/** JavaScript callers write `new Def({ cause })` and `new Def(error)`. Both mean the cause, so it becomes that option. */
export function moveCause(first: unknown, options: FaultOptions | undefined): FaultOptions | undefined {
  if (typeof first !== 'object' || first === null) return options;
  try {
    if (first instanceof Error) return { cause: first, ...options };
    return 'cause' in first ? { cause: first.cause, ...options } : options;
  } catch {
    return options;
  }
}

/** A shallow copy, so that later changes to the caller's object don't reach the error. */
export function snapshot(context: unknown): Context {
  if (context === undefined || context === null) return NO_CONTEXT;
  if (typeof context !== 'object') return { context };
  try {
    return { ...context };
  } catch {
    return Object.fromEntries(readFields(context));
  }
}

/** The state of an error made with `new Def(contextOrMessage, options)`. */
export function initialState(traits: Traits, first: unknown, options: FaultOptions | undefined): State {
  const isContext = typeof first === 'object';
  let context = isContext ? snapshot(first) : NO_CONTEXT;
  if (options && isContext && 'cause' in options) {
    if (first === options.cause && isError(first)) context = NO_CONTEXT;
    else if ('cause' in context && context.cause === options.cause) delete (context as { cause?: unknown }).cause;
  }
  if (options?.context) context = { ...snapshot(options.context), ...context };

  const given: unknown = options?.message ?? (isContext ? undefined : first);
  const ownMessage = given === undefined ? (render(traits.message, context) ?? defaultMessage(traits)) : show(given);
  const templated = given === undefined && typeof traits.message === 'function';
  return { traits, context, ownMessage, templated, opaque: options?.opaque, traced: undefined, origin: undefined };
}

/** The text of a template. One that throws gives `undefined`: making an error must not raise another. */
export function render(template: Template | undefined, context: Context): string | undefined {
  if (typeof template !== 'function') return template;
  try {
    return String(template(context));
  } catch {
    return undefined;
  }
}

/** The code as words: `db.timeout` reads "db timeout". */
export function defaultMessage(traits: Traits): string {
  return traits.code?.replace(/[._-]+/g, ' ') ?? '';
}
