import { defaultMessage, render } from '../define/arguments.ts';
import { KINDS } from '../define/kinds.ts';
import type { Context, ContextCleaner, State } from '../define/state.ts';
import { readText } from '../inspect/read.ts';
import { REDACTED } from '../redact/secret.ts';
import type { Layer } from './report.ts';

function nonEmpty<T>(list: readonly T[] | undefined): T[] | undefined {
  return list?.length ? [...list] : undefined;
}

/** A fault as a layer. Faults bring this along, so that a page which makes none does not download it. */
export function draftFault(error: unknown, state: State, clean: ContextCleaner): Layer {
  const { traits } = state;
  const touched: string[] = [];
  const context = clean(state.context, (key) => touched.push(key));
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
