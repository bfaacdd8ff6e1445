import { KINDS, type Kind } from '../fault/kinds.ts';
import { type Traits, stateOf } from '../fault/state.ts';
import { isError } from '../value/read.ts';
import { MOST_NODES, causeOf, membersOf, suppressedOf } from './edges.ts';
import { foreignTraits } from './foreign.ts';

/** The kind of the outermost layer that is not a plain wrap. Unknown errors and mixed aggregates are `'internal'`. */
export function kindOf(error: unknown): Kind {
  return agreed(error, (traits) => traits.kind) ?? 'internal';
}

/** Whether the deciding layer's definition has a tag. */
export function hasTag(error: unknown, tag: string): boolean {
  return agreed(error, (traits) => traits.tags?.includes(tag)) === true;
}

/** The HTTP status to answer with. */
export function httpStatus(error: unknown): number {
  return agreed(error, (traits) => traits.httpStatus) ?? KINDS[kindOf(error)].http;
}

/** The gRPC status code to answer with. */
export function grpcCode(error: unknown): number {
  return agreed(error, (traits) => traits.grpcCode) ?? KINDS[kindOf(error)].grpc;
}

/** Whether a layer only carries another: a plain wrap, or a `SuppressedError`. */
export function isCarrier(error: unknown): boolean {
  const state = stateOf(error);
  return state ? state.traits.wrap === true : suppressedOf(error) !== undefined && causeOf(error).length > 0;
}

/** The outermost layer that is not a plain wrap. */
export function decidingLayer(error: unknown): unknown {
  for (let room = MOST_NODES; room-- && isCarrier(error);) error = causeOf(error)[0];
  return error;
}

/** The traits of a fault, or as many as a foreign error has. */
function traitsOf(layer: unknown): Traits {
  return stateOf(layer)?.traits ?? foreignTraits(layer);
}

/**
 * The layers that a decision rests on: the deciding layer or, for an aggregate, those of all its members.
 * An aggregate that has a kind of its own, or that `accept` takes as it is, stands for itself.
 */
export function decidingLayers(error: unknown, accept?: (layer: unknown) => boolean): unknown[] {
  const layers: unknown[] = [];
  const seen = new Set<unknown>();
  const pending = [error];
  while (pending.length > 0) {
    const layer = decidingLayer(pending.pop());
    if (seen.has(layer)) continue;
    seen.add(layer);
    const standsAlone = seen.size > MOST_NODES || !isError(layer) || (traitsOf(layer).kind ?? accept?.(layer));
    const members = standsAlone ? [] : membersOf(layer);
    if (members.length === 0) layers.push(layer);
    for (let index = members.length; index--;) pending.push(members[index]);
  }
  return layers.length > 0 ? layers : [decidingLayer(error)];
}

/** The value that all deciding layers agree on, if they do. */
export function agreed<T>(error: unknown, pick: (traits: Traits, layer: unknown) => T): T | undefined {
  const [first, ...rest] = decidingLayers(error).map((layer) => pick(traitsOf(layer), layer));
  return rest.every((value) => value === first) ? first : undefined;
}
