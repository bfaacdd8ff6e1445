import type { Descendants } from '../fault/definition.ts';
import type { Context, ErrorCode } from '../fault/state.ts';
import type { Aggregate } from '../many/aggregate.ts';
import type { Wrapped } from '../wrap/wrap.ts';

/** The deciding layers of a union of errors. An aggregate's members may disagree, which makes it an unknown error. */
type Deciding<E> = 0 extends 1 & E
  ? unknown
  : E extends Wrapped<infer Inner>
    ? Deciding<Inner>
    : E extends Aggregate<infer Member>
      ? string extends E['ancestors'][number]
        ? Deciding<Member> | Error
        : E
      : E;

type Literal<Code> = Code extends ErrorCode
  ? string extends Code
    ? never
    : number extends Code
      ? never
      : Code
  : never;

/** The code that one error is known to have. */
type OwnCode<D> = D extends { code: infer Code } ? (undefined extends Code ? never : Literal<Code>) : never;

/** Every key under which an error can be handled. */
type Keys<D> = OwnCode<D> | (D extends { ancestors: readonly (infer Ancestor)[] } ? Literal<Ancestor> : never);

/** The members of a union whose code is not known. */
type Open<D> = D extends unknown ? ([OwnCode<D>] extends [never] ? D : never) : never;

/** The keys that are still needed, given those that are `Handled`. */
type Missing<D, Handled> = '_' extends Handled
  ? never
  : D extends unknown
    ? [OwnCode<D>] extends [never]
      ? '_'
      : [Extract<Keys<D>, Handled>] extends [never]
        ? OwnCode<D>
        : never
    : never;

/** A method, so that a handler for a code that the types don't know may annotate its parameter. */
interface OpenHandler<E> {
  handle(layer: Error & { readonly code: ErrorCode; readonly context?: Context }, error: E): unknown;
}

/** The handlers that `matchError` allows for errors of type `E`. */
export type Handlers<E, D = Deciding<E>> = {
  [Key in Keys<D>]?: (layer: Descendants<D, Key> | Extract<D, { code: Key }>, error: E) => unknown;
} & { _?: (layer: D, error: E) => unknown };

/** An error of one definition may at run time be of a child, whose handler says so by annotating its parameter. */
type ForDescendant<Handler, Key> = Handler extends (layer: infer Layer, error: never) => unknown
  ? Layer extends { code: Key }
    ? Key extends OwnCode<Layer>
      ? unknown
      : NoSuchCode
    : NoSuchCode
  : NoSuchCode;

type NoSuchCode = 'no error here has this code; for a child definition, annotate the parameter';

/** Asks for each case that is missing by name, and refuses a code that cannot occur. */
export type Exhaustive<E, H, D = Deciding<E>> = { [Key in Missing<D, keyof H>]: (layer: never) => unknown } & ([
  Open<D>,
] extends [never]
  ? { [Key in Exclude<keyof H, Keys<D> | '_'>]: ForDescendant<H[Key], Key> }
  : unknown);

/** The handlers for `E`. Where it holds errors of unknown code, any code may have one. */
export type HandlersFor<E, D = Deciding<E>> = [Open<D>] extends [never]
  ? Handlers<E>
  : { [Key in ErrorCode]?: OpenHandler<E>['handle'] } & Handlers<E>;

/** What any of the handlers returns. */
export type Handled<H> = {
  [Key in keyof H]-?: H[Key] extends ((...args: never[]) => infer Result) | undefined ? Result : never;
}[keyof H];
