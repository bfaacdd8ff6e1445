import { settings } from '../settings/settings.ts';

/** A function whose frame, and all frames inside it, are left off a stack. */
export type StackStart = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);

/** A frame limit under which V8 skips the stack altogether and leaves `stack` undefined. At 0 it still reads a frame. */
export const NO_STACK = null;

type Limit = number | typeof NO_STACK;

/** The engine's controls for stacks, which no standard promises. */
export const engine = Error as { stackTraceLimit?: Limit; captureStackTrace?(error: object, start: StackStart): void };

/** Sets the engine's frame limit and returns the former one, or `undefined` where the limit is absent or frozen. */
export function swapLimit(limit: Limit | undefined): Limit | undefined {
  const former = engine.stackTraceLimit;
  if (limit === undefined || former === undefined) return undefined;
  try {
    engine.stackTraceLimit = limit;
    return former;
  } catch {
    return undefined;
  }
}

/** Whether this engine can take a stack that starts at a chosen function's caller. */
export function canRetake(): boolean {
  return engine.captureStackTrace !== undefined;
}

/** Gives `error` a stack of at most `depth` frames that starts at the caller of `start`. */
export function retakeStack(error: Error, start: StackStart, depth: number | undefined): void {
  const former = swapLimit(depth);
  try {
    engine.captureStackTrace?.(error, start);
  } finally {
    if (former !== undefined) engine.stackTraceLimit = former;
  }
}

/** Gives `error` the stack that V8 writes when it has no frames. */
export function writeHeader(error: Error, message: string): void {
  let name = 'Error';
  try {
    name = `${error.name}`;
  } catch {
    // A subclass's getter may need fields that its constructor has yet to set.
  }
  error.stack = message ? `${name}: ${message}` : name;
}

/** How many frames a full stack has: `undefined` for the engine's limit. */
export function fullDepth(): number | undefined {
  return settings.stacks === 'none' ? 0 : settings.stackDepth;
}

let showsConstructors: boolean | undefined;

/** V8 leaves an error's constructors off its stack. SpiderMonkey and JavaScriptCore, known by these fields, do not. */
export function stackShowsConstructors(): boolean {
  return (showsConstructors ??= ['lineNumber', 'line'].some((field) => field in new Error()));
}

/** A native error with a chosen stack depth. */
export class ErrorAtDepth extends Error {
  constructor(message: string, options: ErrorOptions | undefined, depth: number | undefined) {
    const former = swapLimit(depth);
    try {
      super(message, options);
    } finally {
      // No call here: after a stack overflow there is no room for one, and the app's limit must come back.
      if (former !== undefined) engine.stackTraceLimit = former;
    }
  }
}
