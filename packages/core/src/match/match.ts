import { stateOf } from '../fault/state.ts';
import { decidingLayer, decidingLayers } from '../inspect/decide.ts';
import { readCode } from '../value/read.ts';
import type { Exhaustive, Handled, HandlersFor } from './handlers.ts';

/**
 * Calls the handler for the deciding layer's code, or for its nearest ancestor's, with that layer and the whole error.
 * A union needs a handler for each member, and `unknown` needs `_`. An error that no handler fits is thrown again.
 *
 * @example
 * ```ts
 * matchError(result.error, {
 *   'user.not_found': (e) => signUp(e.context.id),
 *   'db.timeout': () => retryLater(),
 * });
 * ```
 */
export function matchError<E, H extends HandlersFor<E>>(error: E, handlers: H & Exhaustive<E, H>): Handled<H>;
export function matchError(
  error: unknown,
  handlers: Record<string, (layer: unknown, error: unknown) => unknown>,
): unknown {
  const handledCodes = (layer: unknown): (string | number)[] => {
    const traits = stateOf(layer)?.traits;
    const codes = traits ? [traits.code, ...(traits.ancestors ?? [])] : [readCode(layer)];
    return codes.filter(
      (code): code is string | number => code !== undefined && Object.hasOwn(handlers, code) && !!handlers[code],
    );
  };
  const layers = decidingLayers(error, (layer) => handledCodes(layer).length > 0);
  const [first = [], ...rest] = layers.map(handledCodes);
  const code = first.find((each) => rest.every((codes) => codes.includes(each)));
  if (code !== undefined) return handlers[code]!(layers[0], error);
  if (handlers._) return handlers._(decidingLayer(error), error);
  throw error;
}
