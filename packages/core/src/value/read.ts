// Anything can be thrown, so every touch of a thrown value goes through these, and none of them throws.

/** The function's result, or `undefined` if it throws. */
export function safely<T>(fn: () => T): T | undefined {
  try {
    return fn();
  } catch {
    return undefined;
  }
}

/** A property of any value, or `undefined` if reading it throws. */
export function read(value: unknown, key: PropertyKey): unknown {
  try {
    return (value as Record<PropertyKey, unknown> | null | undefined)?.[key];
  } catch {
    return undefined;
  }
}

/** What a path such as `'meta.requestId'` leads to. */
export function readPath(value: unknown, path: string): unknown {
  return path.split('.').reduce(read, value);
}

/** A property, if it is a string. */
export function readText(value: unknown, key: PropertyKey): string | undefined {
  const text = read(value, key);
  return typeof text === 'string' ? text : undefined;
}

/** The `code` of an error, if it is a string or a number. */
export function readCode(value: unknown): string | number | undefined {
  const code = read(value, 'code');
  return (typeof code === 'string' && code) || Number.isFinite(code) ? (code as string | number) : undefined;
}

/** The own fields of any value. One that cannot be read is `undefined`. */
export function readFields(value: unknown): [key: string, value: unknown][] {
  return (safely(() => Object.keys(value as object)) ?? []).map((key) => [key, read(value, key)]);
}

/** Whether a value has an identity, and so can be a key of a `WeakMap`. */
export function isObject(value: unknown): value is object {
  return Object(value) === value;
}

/** Whether a value is an error of any realm, or an object made to look like one. */
export function isError(value: unknown): value is Error {
  return !!safely(
    () =>
      value instanceof Error ||
      /Error|Exception/.test({}.toString.call(value)) ||
      (readText(value, 'stack') !== undefined && readText(value, 'message') !== undefined),
  );
}

/** The name of a value's class, or its `typeof`. */
export function className(value: unknown): string {
  if (!isObject(value)) return value === null ? 'null' : typeof value;
  return readText(read(value, 'constructor'), 'name') || 'Object';
}

/** Any value as text. */
export function show(value: unknown): string {
  // A function's text is its source code, which is long and may hold secrets.
  if (typeof value === 'function') return `[Function ${readText(value, 'name') || 'anonymous'}]`;
  return safely(() => String(value)) ?? `[${className(value)}]`;
}
