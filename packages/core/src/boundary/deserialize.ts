import { REVIVED } from '../inspect/foreign.ts';
import type { Relation } from '../inspect/tree.ts';
import { childrenOf } from '../report/chain.ts';
import type { Layer } from '../report/report.ts';
import { ErrorAtDepth } from '../stack/capture.ts';
import { frameText } from '../stack/frame.ts';
import { safely } from '../value/read.ts';
import { assemble } from '../wrap/assemble.ts';
import { readReport } from './read-report.ts';

type Children = Record<Relation, unknown[]>;

const NATIVE = { TypeError, RangeError, SyntaxError, ReferenceError, URIError, EvalError, AggregateError };

const PRIMITIVES: Readonly<Record<string, (text: string) => unknown>> = {
  string: (text) => text,
  number: (text) => (String(Number(text)) === text ? Number(text) : text),
  bigint: (text) => safely(() => BigInt(text)) ?? text,
  boolean: (text) => text === 'true',
  null: () => null,
  undefined: () => undefined,
};

/**
 * The error that a report describes, from JSON text, its bytes or a value. Each fault in it is `instanceof` its
 * definition again, though without that class's own methods. Throws an `Invalid` for a malformed, oversized or newer one.
 */
export function deserializeError(report: unknown): Error {
  const checked = readReport(report);
  const revived: unknown[] = [];
  // Backwards, because children come after their parent.
  for (let index = checked.layers.length; index--;) {
    const children: Children = { cause: [], member: [], suppressed: [] };
    for (const child of childrenOf(checked, index))
      children[checked.layers[child]!.relation ?? 'cause'].push(revived[child]);
    // An error has one cause and one suppressed error. Where a cut report hangs more from it, they become members.
    children.member.push(...children.cause.splice(1), ...children.suppressed.splice(1));
    revived[index] = revive(checked.layers[index]!, children);
  }
  return revived[0] as Error;
}

function revive(layer: Layer, children: Children): unknown {
  const { role, type, message, context, parent, frames = [] } = layer;
  const isLeaf = Object.values(children).every((list) => list.length === 0);
  if (role === 'value' && parent !== undefined && isLeaf) {
    if (Object.hasOwn(PRIMITIVES, type)) return PRIMITIVES[type]!(message);
    if (type === 'Object' && context) return context;
  }
  const error = role === 'foreign' || role === 'value' ? reviveForeign(layer, children) : reviveFault(layer, children);
  if (children.suppressed.length > 0) hidden(error, 'suppressed', children.suppressed[0]);
  hidden(
    error,
    'stack',
    [`${type}: ${error.message}`, ...frames.map((frame) => `    at ${frameText(frame)}`)].join('\n'),
  );
  return hidden(error, REVIVED, layer);
}

function reviveFault(layer: Layer, { cause, member }: Children): Error {
  const { ancestors, httpStatus, grpcCode, tags, hint, publicMessage, publicContext, collected, context, opaque } =
    layer;
  const code = layer.code === undefined ? undefined : String(layer.code);
  const wrap = layer.role === 'wrap' && cause.length > 0;
  const kind = layer.kind ?? (wrap || (member.length > 0 && code === undefined) ? undefined : 'internal');
  const traits = wrap
    ? { wrap }
    : { code, ancestors, kind, httpStatus, grpcCode, tags, hint, publicMessage, publicContext, collected };
  return assemble({
    name: layer.type,
    traits,
    ownMessage: layer.message,
    context,
    opaque,
    causes: cause,
    members: member,
  });
}

function reviveForeign({ type, message, code, context = {} }: Layer, { cause, member, suppressed }: Children): Error {
  const error = new ErrorAtDepth(message, undefined, 0);
  Object.setPrototypeOf(error, (Object.hasOwn(NATIVE, type) ? NATIVE[type as keyof typeof NATIVE] : Error).prototype);
  if (error.name !== type) hidden(error, 'name', type);
  if (cause.length > 0)
    hidden(error, type === 'SuppressedError' && suppressed.length > 0 ? 'error' : 'cause', cause[0]);
  if (member.length > 0 || type === 'AggregateError') hidden(error, 'errors', member);
  for (const [key, value] of Object.entries({ ...context, code })) {
    // Fields such as `__proto__` and `toString` stay data in the report, and never become behaviour.
    if (value !== undefined && !(key in error) && !/^(cause|errors|suppressed)$/.test(key))
      Object.assign(error, { [key]: value });
  }
  return error;
}

function hidden(error: Error, key: PropertyKey, value: unknown): Error {
  return Object.defineProperty(error, key, { value, writable: true, configurable: true, enumerable: false });
}
