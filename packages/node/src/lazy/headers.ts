import { read } from '@tracefault/core/internal';

/** Whether a value is the `Headers` of a `fetch`. Naming that class would make Node load all of its `fetch`. */
export function isHeaders(value: unknown): value is Headers {
  return read(value, Symbol.toStringTag) === 'Headers';
}
