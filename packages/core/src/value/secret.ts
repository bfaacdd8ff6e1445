import { read } from './read.ts';

/** What stands in a secret's place. */
export const REDACTED = '[redacted]';

/** A value that appears in no output. */
export interface Secret<T> {
  /** The only way to the value. */
  reveal(): T;
  toString(): string;
}

/**
 * Hides a value from every output, message templates and `console.log` included.
 *
 * @example
 * ```ts
 * throw wrap(error, 'charge card', { iban: secret(iban) });
 * ```
 */
export function secret<T>(value: T): Secret<T> {
  const hidden = (): string => REDACTED;
  const methods = {
    reveal: (): T => value,
    toString: hidden,
    toJSON: hidden,
    [Symbol.for('nodejs.util.inspect.custom')]: hidden,
    [Symbol.for('tracefault.secret')]: true,
  };
  return Object.freeze(Object.create(methods) as Secret<T>);
}

/** Whether a value is a secret from any copy of this package. */
export function isSecret(value: unknown): value is Secret<unknown> {
  return read(value, Symbol.for('tracefault.secret')) === true;
}
