// pino writes a child's bindings once, when it is made, and tells no hook before that.
import { setHidden } from '../../context/lookup.ts';
import { findErrors, redactField } from '../../loggers/fields.ts';
import type { Logger } from './logger.ts';

type Method = (this: Logger, bindings: unknown, ...rest: unknown[]) => unknown;

const REDACTS = Symbol.for('tracefault.redactsBindings');

/** Has a logger, and so all its children, redact the errors that are bound to them from now on. */
export function redactBindings(logger: Logger): void {
  if (REDACTS in logger) return;
  setHidden(logger, REDACTS, true);
  for (const name of ['child', 'setBindings']) {
    const original = Reflect.get(logger, name) as Method;
    const bind: Method = function (bindings, ...rest) {
      return original.call(this, withoutLiveErrors(bindings), ...rest);
    };
    setHidden(logger, name, bind);
  }
}

function withoutLiveErrors(bindings: unknown): unknown {
  const errors = findErrors(Object.values(bindings ?? {}));
  if (errors.length === 0) return bindings;
  const fields = Object.entries(bindings as object).map(([key, value]) => [key, redactField(value, errors)]);
  return Object.fromEntries(fields);
}
