import { summarize } from '@tracefault/core';
import { isError, isObject, read, readText, safely } from '@tracefault/core/internal';
import { findErrors, isLiveError, redactField } from '../../loggers/fields.ts';
import { isLogged, toLogged } from '../../loggers/logged.ts';
import { redactBindings } from './bindings.ts';
import { type Logger, keysOf, severityOf, withErrorSerializers } from './logger.ts';
import { type LoggerOptions, createLogReporter } from '../../loggers/report.ts';

export type { LoggerOptions };

/** The part of pino's options that `pinoOptions` fills. */
export interface PinoOptions {
  serializers: Record<'err' | 'error', (value: unknown) => unknown>;
  hooks: { logMethod(this: unknown, args: unknown[], method: (...args: never[]) => void, level: number): void };
  onChild(child: object): void;
}

/**
 * Options for pino: an error is logged with its whole redacted tree, reported, and linked to its report by `errorId`.
 *
 * @example
 * ```ts
 * const logger = pino({ ...pinoOptions(), level: 'info' });
 * ```
 */
export function pinoOptions(options: LoggerOptions = {}): PinoOptions {
  const report = createLogReporter('pinoOptions', options);
  return {
    serializers: { err: serialize, error: serialize },
    onChild: (child) => redactBindings(Object.getPrototypeOf(child) as Logger),
    hooks: {
      // The work is done here, since wrappers such as pino-http replace the serializers and keep the hooks.
      logMethod(args, method, level) {
        const logger = this as Logger;
        redactBindings(logger);
        const call = safely(() => readCall(logger, args));
        if (!call) return method.apply(logger, args as never[]);

        const { errors, fields } = call;
        const redact = (value: unknown): unknown => redactField(value, errors);
        const line = Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, redact(value)]));
        const [message, ...rest] = call.text.map(redact);

        const [error] = errors;
        const errorId = isStatusNotice(error) ? undefined : report(error, severityOf(logger, level), message);
        const isTaken = errorId && ('errorId' in line || safely(() => 'errorId' in logger.bindings()));
        if (errorId && !isTaken) line.errorId = errorId;

        const hasMessage = (message ?? line[keysOf(logger).message]) !== undefined;
        const text = hasMessage ? message : summarize(error);
        method.apply(withErrorSerializers(logger, line), [line, text, ...rest] as never[]);
      },
    },
  };
}

function serialize(value: unknown): unknown {
  // pino-http passes a serializer what pino's own has made, which keeps the error as `raw`.
  const error = [isLiveError(value) ? value : read(value, 'raw'), value].find(isError);
  return error ? toLogged(error) : value;
}

/** A log call that holds errors. */
interface Call {
  /** The one to report comes first. */
  errors: object[];
  fields: object;
  /** The message, and the values for its placeholders. */
  text: unknown[];
}

function readCall(logger: Logger, args: unknown[]): Call | undefined {
  const [first, ...rest] = args;
  const hasFields = typeof first === 'object' || first === undefined;
  const given = hasFields && isObject(first) ? first : {};
  // pino knows a request or a response that is passed as the fields, and would not know a copy.
  if ('socket' in given && ('headers' in given || 'setHeader' in given) && !isLiveError(given)) return undefined;

  const errorKey = keysOf(logger).error;
  const named = [errorKey, 'err', 'error'].map((key) => read(given, key)).filter(isUnredacted);
  const isBare = isLiveError(given) || (named.length === 0 && isUnredacted(given));
  const fields = isBare ? { [errorKey]: given } : given;
  const text = hasFields ? rest : args;
  const errors = [...(isBare ? [given] : named), ...findErrors(Object.values(fields)), ...findErrors(text)];
  return errors.length > 0 ? { errors: [...new Set(errors)], fields, text } : undefined;
}

function isUnredacted(value: unknown): value is Error {
  return isObject(value) && isError(value) && !isLogged(value);
}

/** pino-http makes up an error for each 5xx. It says nothing of the failure, which is reported where it is thrown. */
function isStatusNotice(error: unknown): boolean {
  return /^failed with status code \d{3}$/.test(readText(error, 'message') ?? '');
}
