import { defaultMessage, render } from '../define/arguments.ts';
import { KINDS } from '../define/kinds.ts';
import { type Context, type State, stateOf } from '../define/state.ts';
import { foreignTraits, revivedLayer } from '../inspect/foreign.ts';
import { className, isError, isObject, read, readCode, readText, show } from '../inspect/read.ts';
import { REDACTED } from '../redact/secret.ts';
import type { Cleaner } from './cleaner.ts';
import { foreignFields, issuesOf } from './foreign-fields.ts';
import type { JsonObject, Layer } from './report.ts';
import { cleanContext } from './values.ts';

/** One thrown value as a layer. Its context is clean; its texts are not yet, because other layers may know secrets. */
export function draftLayer(error: unknown, cleaner: Cleaner): Layer {
  const state = stateOf(error);
  return state
    ? draftFault(error, state, cleaner)
    : isError(error)
      ? draftForeign(error, cleaner)
      : draftValue(error, cleaner);
}

function nonEmpty<T>(list: readonly T[] | undefined): T[] | undefined {
  return list?.length ? [...list] : undefined;
}

function typeOf(error: unknown): string {
  const name = readText(error, 'name') || 'Error';
  // Many classes never set `name`. A very short class name is a minifier's, and changes with each build.
  return /^(error|fault)$/i.test(name) && /^(?!Object$|Fault).{4}/.test(className(error)) ? className(error) : name;
}

function draftFault(error: unknown, state: State, cleaner: Cleaner): Layer {
  const { traits } = state;
  const touched: string[] = [];
  const context = cleanContext(state.context, cleaner, (key) => touched.push(key));
  // Templates get the real values, such as dates, wherever nothing was hidden.
  const visible: Context = {
    ...state.context,
    ...Object.fromEntries(touched.map((key) => [key, context[key] ?? REDACTED])),
  };
  const isStale = state.templated && touched.length > 0;
  const own = isStale ? (render(traits.message, visible) ?? defaultMessage(traits)) : state.ownMessage;
  // Other people's code often adds to an error's message on its way up.
  const live = (traits.wrap || state.quoting ? undefined : readText(error, 'message')) ?? state.ownMessage;
  return {
    role: traits.wrap ? 'wrap' : undefined,
    // A fault's class may be minified, and its name never is.
    type: readText(error, 'name') || 'Fault',
    message: isStale ? live.replace(state.ownMessage, () => own) : live,
    code: traits.code,
    ancestors: nonEmpty(traits.ancestors),
    kind: traits.kind,
    httpStatus: traits.httpStatus,
    grpcCode: traits.grpcCode,
    tags: nonEmpty(traits.tags),
    hint: traits.hint,
    publicMessage:
      traits.publicMessage === undefined
        ? undefined
        : (render(traits.publicMessage, visible) ?? KINDS[traits.kind ?? 'internal'].title),
    publicContext: nonEmpty(traits.publicContext),
    opaque: state.opaque || undefined,
    collected: traits.collected,
    context,
  };
}

function draftForeign(error: Error, cleaner: Cleaner): Layer {
  // Code that copies a response's body into `message` leaves an object there.
  const given = read(error, 'message') ?? '';
  const message = typeof given === 'string' ? given : draftValue(given, cleaner).message;
  // zod's message is its issues as indented JSON.
  const issues = message.startsWith('[') ? issuesOf(error) : undefined;
  return {
    role: revivedLayer(error)?.role ?? 'foreign',
    type: typeOf(error),
    message: issues?.map((issue) => (issue.path ? `${issue.path}: ` : '') + issue.message).join('; ') ?? message,
    code: readCode(error),
    ...foreignTraits(error),
    context: cleanContext(revivedLayer(error)?.context ?? foreignFields(error), cleaner),
  };
}

function draftValue(value: unknown, cleaner: Cleaner): Layer {
  const layer: Layer = { role: 'value', type: className(value), message: '', code: readCode(value) };
  if (!isObject(value) || typeof value === 'function') return { ...layer, message: show(value) };
  let data = cleanContext({ value }, cleaner).value;
  // A thrown `Response` has no fields of its own.
  if (JSON.stringify(data) === '{}') data = cleanContext(foreignFields(value), cleaner);
  const isRecord = typeof data === 'object' && !Array.isArray(data);
  return {
    ...layer,
    message: readText(value, 'message') ?? (typeof data === 'string' ? data : JSON.stringify(data)),
    context: isRecord ? (data as JsonObject) : undefined,
  };
}
