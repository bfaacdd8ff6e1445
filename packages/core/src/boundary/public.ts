import { KINDS } from '../define/kinds.ts';
import { stateOf } from '../define/state.ts';
import { kindOf } from '../inspect/decide.ts';
import { decidingLayers } from '../inspect/deciding.ts';
import { cleanText, createCleaner } from '../report/cleaner.ts';
import { draftLayer } from '../report/layer.ts';
import type { JsonObject } from '../report/report.ts';

/** All that a client may learn of an error whose definition declares a public message. */
export interface PublicFace {
  detail: string;
  code?: string;
  ancestors?: string[];
  context?: JsonObject;
}

function faceOf(layer: unknown): PublicFace | undefined {
  if (stateOf(layer)?.traits.publicMessage === undefined) return undefined;
  const cleaner = createCleaner();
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
export function publicFace(error: unknown): PublicFace | undefined {
  const [first, ...rest] = decidingLayers(error);
  const face = faceOf(first);
  return face && rest.every((layer) => JSON.stringify(faceOf(layer)) === JSON.stringify(face)) ? face : undefined;
}

/** The message that a client may read: the declared one, redacted, or else the kind's generic one. */
export function publicMessage(error: unknown): string {
  return publicFace(error)?.detail ?? KINDS[kindOf(error)].title;
}
