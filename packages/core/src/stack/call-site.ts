import { ErrorAtDepth, type StackStart, fullDepth, retakeStack } from './capture.ts';

/** Where a library call was made: its function while that still runs, or a stack that was taken before it went async. */
export type CallSite = StackStart | Error;

/** Takes the stack of `start`'s caller now, for an error that may be made after that caller has returned. */
export function keepCallSite(start: StackStart): Error {
  const depth = fullDepth();
  const site = new ErrorAtDepth('', undefined, 0);
  if (depth !== 0) retakeStack(site, start, depth);
  return site;
}

/** Gives `error` the first `depth` frames of a kept call site. Like an engine's, the text is made when it is read. */
export function lendStack(error: Error, site: Error, depth: number | undefined): void {
  let text: unknown;
  const compose = (): string => {
    const lines = String(site.stack).split('\n');
    // Only V8-style stacks have a header.
    const header = lines[0]?.startsWith('Error') && lines.shift() ? [`${error.name}: ${error.message}`] : [];
    return [...header, ...lines.slice(0, depth)].join('\n');
  };
  Object.defineProperty(error, 'stack', {
    configurable: true,
    get: () => (text ??= compose()),
    set(value: unknown) {
      text = value;
    },
  });
}

/**
 * Passes a result on, so that the call which made it is no tail call. JavaScriptCore drops the frame of a function
 * that ends with a call, and a stack cannot start at a frame that is gone. Bundlers inline a variable or a plain
 * identity function, which makes it a tail call again.
 */
export function keepingFrame<T>(...result: [T]): T {
  return result[0];
}
