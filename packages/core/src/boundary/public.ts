import { KINDS } from '../fault/kinds.ts';
import { stateOf } from '../fault/state.ts';
import { decidingLayers, kindOf } from '../inspect/decide.ts';
import { redactAnswer } from '../redact/text.ts';
import { selectNodes } from '../report/build.ts';
import { type Cleaner, cleanContext, cleanText, createCleaner } from '../report/clean.ts';
import { draftLayer } from '../report/layer.ts';
import type { JsonObject } from '../value/json.ts';
import { isLazy } from '../value/lazy.ts';
import { isObject, readFields, safely } from '../value/read.ts';

/** All that a client may learn of an error whose definition declares a public message. */
export interface PublicFace {
  detail: string;
  code?: string;
  ancestors?: string[];
  context?: JsonObject;
}

/** Makes cleaners that know the secrets in every layer of an error, since a public text may quote another layer's. */
export function cleanersFor(error: unknown): () => Cleaner {
  let known: Cleaner | undefined;
  return () => {
    known ??= secretsIn(error);
    return { ...createCleaner(), redact: redactAnswer, hidden: new Map(known.hidden) };
  };
}

function secretsIn(error: unknown): Cleaner {
  const cleaner = createCleaner();
  for (const { error: layer } of selectNodes(error).nodes) {
    const context = stateOf(layer)?.context;
    // Answering a client is no reason to compute what is meant for a report.
    if (context) cleanContext(Object.fromEntries(readFields(context).filter(([, value]) => !isLazy(value))), cleaner);
    else if (isObject(layer)) safely(() => draftLayer(layer, cleaner));
  }
  return cleaner;
}

function faceOf(layer: unknown, newCleaner: () => Cleaner): PublicFace | undefined {
  if (stateOf(layer)?.traits.publicMessage === undefined) return undefined;
  const cleaner = newCleaner();
  const { publicMessage = '', code, ancestors, publicContext = [], context = {} } = draftLayer(layer, cleaner);
  const shown = Object.entries(context).filter(([key]) => publicContext.includes(key));
  return {
    detail: cleanText(publicMessage, cleaner),
    ...(code !== undefined && { code: String(code) }),
    ...(ancestors && { ancestors }),
    ...(shown.length > 0 && { context: Object.fromEntries(shown) }),
  };
}

/** What the deciding layer declares public. An aggregate has that only if it is the same for all its members. */
export function publicFace(error: unknown, newCleaner: () => Cleaner = cleanersFor(error)): PublicFace | undefined {
  const [first, ...rest] = decidingLayers(error);
  const face = faceOf(first, newCleaner);
  return face && rest.every((layer) => JSON.stringify(faceOf(layer, newCleaner)) === JSON.stringify(face))
    ? face
    : undefined;
}

/** The message that a client may read: the declared one, redacted, or else the kind's generic one. */
export function publicMessage(error: unknown): string {
  return publicFace(error)?.detail ?? KINDS[kindOf(error)].title;
}
