// The entry for servers. It is a file of its own so that pages carry neither the printer nor the rows for servers.
import { Fault } from './fault/fault.ts';
import { hostOf } from './grouping/host.ts';
import { connections } from './grouping/signature.ts';
import { SERVICES } from './libraries/server/services.ts';
import { SQL } from './libraries/server/sql.ts';
import { STORES } from './libraries/server/stores.ts';
import { VALIDATORS } from './libraries/server/validators.ts';
import { BUILT_IN } from './libraries/table.ts';
import { formatError } from './print/format.ts';
import { RULES } from './redact/rules.ts';
import { hideHomesOfCode, hideTokensOnServer } from './redact/server/paths.ts';
import { INCIDENTAL } from './redact/text.ts';

export * from './index.ts';

BUILT_IN.unshift(...SQL, ...STORES, ...VALIDATORS, ...SERVICES);
INCIDENTAL.push(hideHomesOfCode);
RULES['url-token'] = hideTokensOnServer;
connections.hostOf = hostOf;

Object.defineProperty(Fault.prototype, Symbol.for('nodejs.util.inspect.custom'), {
  value(this: Fault, _depth: number, options?: { colors?: boolean }): string {
    return formatError(this, { color: options?.colors });
  },
  writable: true,
  configurable: true,
});
