// An error that the app logs, through the console or a logger, is a clue to how its operation went.
import { stripVTControlCharacters, types } from 'node:util';
import { isError, isObject, withoutLoggedData } from '@tracefault/core/internal';
import { causeChain, currentTurn, later } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';
import { clientState, followsFromLeaving } from '../request/disconnect.ts';
import { type Exchange, type Logged, operationsAround } from '../request/exchange.ts';
import type { HttpExchange } from '../request/http.ts';
import { noteLoggedError } from './logged-exit.ts';
import { addClue, failWithLogged } from './verdict.ts';

/** What our adapters have put into log lines in place of errors, which they have reported themselves. */
export const logCopies = new WeakSet<object>();

/** The errors that an operation has put down to its caller. To log one changes nothing about that. */
export const excused = new WeakSet<object>();

const MOST_DEPTH = 2;
const MOST_FIELDS = 30;
const MOST_CHARACTERS = 32_768;
/** How long an operation without an answer has to throw what it has logged. It may go on for hours. */
const PATIENCE_MS = 5000;

const FRAME = /\n[ \t]+at .*(?::\d+:\d+\)?|<anonymous>\)?)$/m;
const HEADING = /(?:^|\s)((?:[A-Z]\w*)?(?:Error|Exception))(?: \[(\w+)\])?(?:: |$)/m;

/** The error whose stack a text holds. */
function errorInText(given: string): Error | undefined {
  const text = stripVTControlCharacters(given.slice(0, MOST_CHARACTERS));
  const framesAt = FRAME.exec(text)?.index;
  if (framesAt === undefined) return undefined;
  const head = text.slice(0, framesAt);
  // A line may begin with a label such as "Error: ", so of headings side by side the last one counts.
  const found = HEADING.exec(head.replace(/(^|\s)\w*Error:\s+(?=\w*(?:Error|Exception)\b.{0,40}: )/, '$1'));
  const [heading = '', name = 'Error', code] = found ?? [];
  const message = found ? found.input.slice(found.index + heading.length) : head.slice(head.lastIndexOf('\n') + 1);
  const error = Object.assign(new Error(withoutLoggedData(message.trim())), code && { code });
  Object.defineProperty(error, 'name', { value: name, configurable: true, writable: true });
  error.stack = `${name}: ${error.message}${text.slice(framesAt)}`;
  return error;
}

/** Collects the errors in a value, and the texts that may hold a stack, without running any of the app's code. */
function collect(value: unknown, depth: number, found: { errors: Error[]; texts: string[] }): void {
  if (typeof value === 'string' && value.includes(' at ')) found.texts.push(value);
  if (!isObject(value) || types.isProxy(value) || logCopies.has(value)) return;
  // A logger's record can have a message and a stack too, which need not belong together.
  if (value instanceof Error || types.isNativeError(value)) found.errors.push(value);
  const prototype: unknown = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || prototype === null || prototype === Object.prototype;
  if (!isPlain || depth === 0) return;
  const keys = Array.isArray(value) ? value.slice(0, MOST_FIELDS).keys() : Object.keys(value).slice(0, MOST_FIELDS);
  for (const key of keys) collect(Object.getOwnPropertyDescriptor(value, key)?.value, depth - 1, found);
}

function findError(values: readonly unknown[]): Pick<Logged, 'error' | 'isText'> | undefined {
  const found = { errors: [] as Error[], texts: [] as string[] };
  for (const value of values) collect(value, MOST_DEPTH, found);
  if (found.errors[0]) return { error: withoutEcho(found.errors[0]) };
  for (const text of found.texts) {
    const error = errorInText(text);
    if (error) return { error, isText: true };
  }
  return undefined;
}

/** The error inside one that a framework has only put around it, and given its stack. */
export function withoutEcho<Thrown>(error: Thrown): Thrown {
  const [, cause] = causeChain(error);
  return isError(error) && isError(cause) && error.stack === cause.stack ? (cause as Thrown) : error;
}

/** Notes the error among the values of a log line, if there is one. */
export function noteLog(values: readonly unknown[], isSevere: boolean): void {
  const scope = storage().getStore();
  const found = scope || isSevere ? findError(values) : undefined;
  if (!found || causeChain(found.error).some((layer) => excused.has(layer as object))) return;
  if (isSevere) noteLoggedError(found.error, scope);
  for (const operation of operationsAround(scope)) noteLogged(operation, { ...found, isSevere, turn: currentTurn() });
}

/** A warning does not replace an error, and nor does a framework's line about what the handler has thrown. */
function replaces({ clues, held }: Exchange, { error, isSevere, isText }: Logged): boolean {
  if (!clues?.logged) return !(held && isText);
  const isOfThrown = !!held && (isText ?? error === held.error);
  const isEcho = !!isText && !clues.logged.isText && error.message === clues.logged.error.message;
  return !isOfThrown && !isEcho && (isSevere || !clues.logged.isSevere);
}

/** Notes a logged error, and reports it where no answer can tell any more whether the operation has failed. */
export function noteLogged(operation: Exchange & Partial<HttpExchange>, logged: Logged): void {
  const { scope, request, response, hasNoAnswer, isWatched } = operation;
  if (!replaces(operation, logged)) return;
  addClue(operation, { logged });
  const isStreaming = isWatched && scope.open && response?.headersSent && !response.writableEnded;
  const hasLostClient = isWatched && !scope.open && response && !response.writableFinished;
  if (!hasLostClient && !(logged.isSevere && (hasNoAnswer ?? isStreaming))) return;

  function decide(): void {
    if (!scope.open) operation.clues = { ...operation.clues, logged };
    // The client's patience may have ended before a query's. By now the handler has chosen its answer.
    const status = hasLostClient ? response.statusCode : (scope.statusOf?.(logged.error) ?? 500);
    const hasLeft = request && response && (hasLostClient || clientState(request, response) !== 'waiting');
    const isClients = hasLeft && followsFromLeaving(logged.error, request.complete ? 'left' : 'left mid-upload');
    if (status >= 500 && !isClients) failWithLogged(operation, status);
  }
  const waitsForEnd = scope.open && hasNoAnswer;
  later(() => (!waitsForEnd || scope.open) && decide(), waitsForEnd ? PATIENCE_MS : 0);
}
