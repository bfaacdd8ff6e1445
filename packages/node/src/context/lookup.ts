/** Sets a property that no log or copy of the object shows. An object that refuses it stays as it is. */
export function setHidden(target: object, key: PropertyKey, value: unknown): void {
  Reflect.defineProperty(target, key, { value, writable: true, configurable: true });
}

/**
 * A property whose method is chosen at each lookup. A wrapper would be a frame in every stack below it, and so change
 * the app's logs and error pages. With this, a caller gets the original wherever there is nothing to do.
 */
export function chosenMethod<T extends object>(key: string, choose: (receiver: T) => unknown): PropertyDescriptor {
  return {
    configurable: true,
    get(this: T): unknown {
      return choose(this);
    },
    set(this: T, value: unknown): void {
      Reflect.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
    },
  };
}

/** The text of the running code's stack, with at most so many frames. */
export function stackHere(frames: number): string {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, 'stackTraceLimit', frames);
  const { stack } = new Error();
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return String(stack);
}
