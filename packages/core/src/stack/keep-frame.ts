/**
 * Passes a result on, so that the call which made it is no tail call. JavaScriptCore drops the frame of a function
 * that ends with a call, and a stack cannot start at a frame that is gone. Bundlers inline a variable or a plain
 * identity function, which makes it a tail call again.
 */
export function keepingFrame<T>(...result: [T]): T {
  return result[0];
}
