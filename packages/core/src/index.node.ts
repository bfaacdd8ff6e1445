// The entry for runtimes with `util.inspect`. It is a file of its own so that browsers don't carry the printer.
import { Fault } from './fault/fault.ts';
import { formatError } from './print/format.ts';

export * from './index.ts';

Object.defineProperty(Fault.prototype, Symbol.for('nodejs.util.inspect.custom'), {
  value(this: Fault, _depth: number, options?: { colors?: boolean }): string {
    return formatError(this, { color: options?.colors });
  },
  writable: true,
  configurable: true,
});
