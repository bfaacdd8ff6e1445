import type { Fault, FaultOptions } from './fault.ts';
import type { Kind } from './kinds.ts';
import type { Context } from './state.ts';

/** What `define` and `extend` take. A child inherits everything but `name`. */
export interface Spec<Fields = unknown> {
  /** Text, or a function of the context. The function's parameter also types the context. */
  message?: string | ((context: Fields) => string);
  /** Defaults to `'internal'`. */
  kind?: Kind;
  /** Replaces the kind's HTTP status. */
  httpStatus?: number;
  /** Replaces the kind's gRPC code. */
  grpcCode?: number;
  /** What clients may read. Declaring it also shows them the code. */
  publicMessage?: string | ((context: Fields) => string);
  /** The context keys that clients may see, added to the parent's. */
  publicContext?: readonly NoInfer<unknown extends Fields ? string : keyof Fields & string>[];
  /** Advice for the developer who meets this error. */
  hint?: string;
  /** Labels for `hasTag`, added to the parent's. */
  tags?: readonly string[];
  /** `false` takes no stack: for expected failures on hot paths, and for shared constants. */
  stack?: boolean;
  /** Defaults to the code in PascalCase. */
  name?: string;
}

/** Turns a cause among the context into a compiler message that says what to do. */
interface NoCause {
  cause?: 'the cause goes in the second argument: new Def({}, { cause })';
}

/** A constructor's arguments. A message may stand in for the context where none is required. */
export type Arguments<Fields> = unknown extends Fields
  ? [contextOrMessage?: string | (Context & NoCause) | (object & NoCause), options?: FaultOptions]
  : Partial<Fields> extends Fields
    ? [contextOrMessage?: string | (Fields & NoCause), options?: FaultOptions]
    : [context: Fields & NoCause, options?: FaultOptions];

/** The members of a union of errors that are defined with `Code` or descend from it. */
export type Descendants<E, Code> = E extends { code: infer Own; ancestors: readonly (infer Ancestor)[] }
  ? string extends Ancestor
    ? never
    : Code extends Own | Ancestor
      ? E
      : never
  : never;

/** An instance type without the `any` that TypeScript fills in for the type parameters of `Fault` itself. */
export type Known<Instance> = Instance extends { ownMessage: string; code: infer Code }
  ? 0 extends 1 & Code
    ? Fault
    : Instance
  : Instance;

/** What a class has added to `Fault`. */
type Added<Self> = [Exclude<keyof Self, keyof Fault>] extends [never] ? unknown : Omit<Self, keyof Fault>;

/** The class that `define` and `extend` return. */
export interface Definition<Code extends string, Fields = unknown, Ancestor extends string = never, Members = unknown> {
  new (...args: Arguments<Fields>): Fault<Code, unknown extends Fields ? Context : Fields, Ancestor> & Members;

  readonly prototype: Fault<Code, unknown extends Fields ? Context : Fields, Ancestor> & Members;

  /** The code that identifies this definition. */
  readonly code: Code;

  /** Defines a child, which is `instanceof` this definition and adds to its context. */
  extend<const ChildCode extends string, ChildFields = unknown, Self = unknown>(
    this: { prototype: Self },
    code: ChildCode,
    spec?: Spec<Fields & ChildFields>,
  ): Definition<ChildCode, Fields & ChildFields, Code | Ancestor, Added<Self>>;

  /** Types the context of a definition that has no message function. */
  typed<MoreFields extends object>(): Definition<Code, Fields & MoreFields, Ancestor, Members>;

  /** Narrows a union to this definition and its descendants, although each has a code of its own. */
  [Symbol.hasInstance]<Self, Value>(
    this: { prototype: Self },
    value: Value,
  ): value is Value & ([Descendants<Value, Code>] extends [never] ? Self : Descendants<Value, Code>);
}
