import type { Kind } from './kinds.ts';

/** Keys and values that explain an error. */
export type Context = Readonly<Record<string, unknown>>;

/** A definition's code, or a foreign error's such as `'ENOENT'` or `14`. */
export type ErrorCode = string | number;

/** Text, or a function that renders it from the context. */
export type Template = string | ((context: Context) => string);

/** What all errors of one definition have in common. */
export interface Traits {
  /** Set on definitions only: a wrap shows its cause's code without having that identity. */
  code?: string;
  ancestors?: readonly string[];
  kind?: Kind;
  httpStatus?: number;
  grpcCode?: number;
  message?: Template;
  publicMessage?: Template;
  publicContext?: readonly string[];
  hint?: string;
  tags?: readonly string[];
  stack?: boolean;
  /** A plain wrap: decisions look through it. */
  wrap?: boolean;
  /** A branch of a collected tree, whose message is its label. */
  collected?: boolean;
}

/** What one fault knows beyond a native error. Other copies of this package read it, so fields are only ever added. */
export interface State {
  traits: Traits;
  context: Context;
  ownMessage: string;
  /** Whether `ownMessage` came from the definition's template. */
  templated?: boolean;
  /** Whether the live message also quotes the errors below. */
  quoting?: boolean;
  opaque?: boolean;
  /** Whether this fault or one that it wraps has a full stack. */
  traced?: boolean;
  /** Where it was made, as the reporting SDK describes that. */
  origin?: unknown;
}

/** The brand. It is registered, so that it holds across realms and copies of the package. */
export const STATE: unique symbol = /* @__PURE__ */ Symbol.for('tracefault.state');

/** The state of a fault from any copy of this package, or `undefined` for every other value. */
export function stateOf(value: unknown): State | undefined {
  try {
    const state = (value as { [STATE]?: State } | null | undefined)?.[STATE];
    // A proxy can answer every key with anything.
    return typeof state?.ownMessage === 'string' ? state : undefined;
  } catch {
    return undefined;
  }
}

/** Whether an error with these traits has `code` as its own or as an ancestor's. */
export function descendsFrom(traits: Traits, code: string): boolean {
  return traits.code === code || traits.ancestors?.includes(code) === true;
}
