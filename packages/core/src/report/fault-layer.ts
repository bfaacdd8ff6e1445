import { defaultMessage, render } from '../fault/arguments.ts';
import { KINDS } from '../fault/kinds.ts';
import { type Context, stateOf } from '../fault/state.ts';
import type { JsonObject } from '../value/json.ts';
import { isLazy } from '../value/lazy.ts';
import { readText } from '../value/read.ts';
import { REDACTED } from '../value/secret.ts';
import type { Layer } from './report.ts';

function nonEmpty<T>(list: readonly T[] | undefined): T[] | undefined {
  return list?.length ? [...list] : undefined;
}

/** The keys whose values lost something to redaction, or were left out, so that no rule has seen them. */
function hiddenKeys(given: Context, clean: JsonObject): string[] {
  return Object.keys(given).filter((key) =>
    Object.hasOwn(clean, key)
      ? JSON.stringify(clean[key]).includes(REDACTED)
      : given[key] !== undefined && !isLazy(given[key]),
  );
}

/** A fault as a layer. */
export function draftFault(error: unknown, clean: (context: Context) => JsonObject): Layer {
  const state = stateOf(error)!;
  const { traits } = state;
  const context = clean(state.context);
  const hasTemplate = state.templated || typeof traits.publicMessage === 'function';
  const touched = hasTemplate ? hiddenKeys(state.context, context) : [];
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
    // Some engines take a stack even when asked not to.
    ...(traits.stack === false && { frames: undefined }),
  };
}
