import { readText } from '@tracefault/core/internal';
import type { Severity } from '@tracefault/otel';
import { isLogged, toLogged } from '../../loggers/logged.ts';
import { SEVERITIES } from '../../loggers/report.ts';

type Serializer = (value: unknown) => unknown;

const SERIALIZERS = Symbol.for('pino.serializers');

/** The part of a pino logger that its hook reads. */
export interface Logger {
  levels: { labels: Record<number, string>; values: Record<string, number> };
  bindings(): object;
  [SERIALIZERS]?: Record<string, Serializer | undefined>;
}

/** The options `errorKey` and `messageKey`. */
interface Keys {
  error: string;
  message: string;
}

/** The symbols that have been found, of every copy of pino. */
const symbols = { errorKey: new Set<symbol>(), messageKey: new Set<symbol>() };

/** A logger's keys. */
export function keysOf(logger: Logger): Keys {
  return { error: optionOf(logger, 'errorKey') ?? 'err', message: optionOf(logger, 'messageKey') ?? 'msg' };
}

/** An option is kept under one of `pino.symbols`, which is found by name because this module never loads pino. */
function optionOf(logger: object, name: keyof typeof symbols): string | undefined {
  for (const symbol of symbols[name]) if (symbol in logger) return readText(logger, symbol);
  // A child inherits from its parent.
  for (let owner: unknown = logger; owner; owner = Object.getPrototypeOf(owner)) {
    const symbol = Object.getOwnPropertySymbols(owner).find(({ description }) => description === `pino.${name}`);
    if (!symbol) continue;
    symbols[name].add(symbol);
    return readText(logger, symbol);
  }
  return undefined;
}

const STANDARD_LEVELS: readonly (readonly [least: number, Severity])[] = [
  [60, 'fatal'],
  [50, 'error'],
  [40, 'warn'],
  [30, 'info'],
];

/** The severity of a level. Where the app numbers its levels in its own way, their names say more. */
export function severityOf({ levels }: Logger, level: number): Severity | undefined {
  const label = levels.labels[level]?.toLowerCase();
  const isStandard = levels.values.error === 50 && levels.values.info === 30;
  if (!isStandard && SEVERITIES.has(label)) return SEVERITIES.get(label);
  return STANDARD_LEVELS.find(([least]) => level >= least)?.[1];
}

/** The logger for one line. It writes each redacted error by the app's own serializer, or else as its whole tree. */
export function withErrorSerializers(logger: Logger, line: Record<string, unknown>): Logger {
  const serializers = Object.assign(Object.create(null) as Record<string, Serializer>, logger[SERIALIZERS]);
  for (const key of Object.keys(line).filter((each) => isLogged(line[each]))) {
    const given = serializers[key] ?? (key === keysOf(logger).error ? logger[SERIALIZERS]?.err : undefined);
    serializers[key] = (value) => (isLogged(value) ? serializeCopy(value as Error, given) : value);
  }
  return Object.create(logger, { [SERIALIZERS]: { value: serializers } }) as Logger;
}

function serializeCopy(copy: Error, given: Serializer | undefined): unknown {
  // pino's standard serializer, which wrappers put in unasked, would leave out the causes. Its fields stay.
  if (given?.name === 'errSerializer') return { ...(given(copy) as object), ...toLogged(copy) };
  try {
    return given ? given(copy) : toLogged(copy);
  } catch {
    // It counted on something that only the live error has.
    return toLogged(copy);
  }
}
