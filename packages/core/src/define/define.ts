import { FLAG, type OptionRule, TEXT, between, checkOptions, listOf, oneOf } from '../config/options.ts';
import { defaultMessage } from '../fault/arguments.ts';
import type { Definition, Spec } from '../fault/definition.ts';
import { Fault, TRAITS } from '../fault/fault.ts';
import { KINDS, type Kind, isKind } from '../fault/kinds.ts';
import type { Traits } from '../fault/state.ts';
import { show } from '../value/read.ts';

type Parent = typeof Fault & { [TRAITS]?: Traits };

/**
 * Defines an error once. Extend the returned class, so that the name is both a value and a type.
 *
 * @example
 * ```ts
 * class DbTimeout extends define('db.timeout', { kind: 'unavailable', tags: ['retryable'] }) {}
 * ```
 */
export function define<const Code extends string, Fields = unknown>(
  code: Code,
  spec?: Spec<Fields>,
): Definition<Code, Fields> {
  return extend.call(Fault, code, spec as Spec) as Definition<Code, Fields>;
}

/** The built-in definition of a kind. Its code is the kind's name, which no other definition may take. */
// The build drops a purity mark that follows `extends`, so this one lets bundlers leave out unused kinds.
/* @__NO_SIDE_EFFECTS__ */
export function defineKind<K extends Kind>(kind: K): Definition<K> {
  return derive(Fault, kind, { kind }) as Definition<K>;
}

function extend(this: Parent, code: string, spec: Spec = {}): unknown {
  if (typeof code !== 'string' || code.trim() === '') {
    throw new TypeError(`define: the code must be a non-empty string such as "user.not_found", got "${show(code)}"`);
  }
  if (isKind(code)) throw new TypeError(`define: the code "${code}" is reserved; extend ${pascalCase(code)} instead`);
  const template: OptionRule = [(value) => ['string', 'function'].includes(typeof value), 'a string or a function'];
  checkOptions(`define("${code}")`, spec, {
    message: template,
    kind: oneOf(...Object.keys(KINDS)),
    httpStatus: between(400, 599),
    grpcCode: between(1, 16),
    publicMessage: template,
    publicContext: listOf(TEXT),
    hint: TEXT,
    tags: listOf(TEXT),
    stack: FLAG,
    name: TEXT,
  });
  return derive(this, code, spec);
}

function derive(parent: Parent, code: string, spec: Spec): unknown {
  const name = spec.name ?? pascalCase(code);
  // Named by its key, since the variable's name would be on its ancestors too, and Bun finds a stack's start by name.
  const Defined = { [code]: class extends parent {} }[code]!;
  Object.defineProperty(Defined.prototype, 'name', { value: name, writable: true, configurable: true });
  return Object.defineProperties(Defined, {
    // A getter, or Bun would take this class for the user's class of the same name.
    name: { get: () => name },
    code: { value: code },
    extend: { value: extend },
    typed: { value: typed },
    [TRAITS]: { value: inherit(parent[TRAITS] ?? {}, code, spec) },
  });
}

function typed(this: unknown): unknown {
  return this;
}

function inherit(parent: Traits, code: string, spec: Spec): Traits {
  // A parent's own statuses refine its kind, and say nothing about another.
  const statuses = spec.kind === undefined || spec.kind === parent.kind ? parent : {};
  const message = parent.message === defaultMessage(parent) ? undefined : parent.message;
  return {
    code,
    ancestors: Object.freeze(parent.code === undefined ? [] : [parent.code, ...(parent.ancestors ?? [])]),
    kind: spec.kind ?? parent.kind ?? 'internal',
    httpStatus: spec.httpStatus ?? statuses.httpStatus,
    grpcCode: spec.grpcCode ?? statuses.grpcCode,
    message: spec.message ?? message ?? defaultMessage({ code }),
    publicMessage: spec.publicMessage ?? parent.publicMessage,
    publicContext: [...new Set([...(parent.publicContext ?? []), ...(spec.publicContext ?? [])])],
    hint: spec.hint ?? parent.hint,
    tags: [...new Set([...(parent.tags ?? []), ...(spec.tags ?? [])])],
    stack: spec.stack ?? parent.stack,
  };
}

/** `user.not_found` and `USER_NOT_FOUND` both give `UserNotFound`. */
export function pascalCase(code: string): string {
  const words = (code === code.toUpperCase() ? code.toLowerCase() : code).split(/[^\p{L}\p{N}]+/u);
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('') || 'Fault';
}
