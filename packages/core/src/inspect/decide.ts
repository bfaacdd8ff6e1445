import { KINDS, type Kind } from '../define/kinds.ts';
import { agreed } from './deciding.ts';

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
