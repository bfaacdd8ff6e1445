import { stateOf } from '../fault/state.ts';
import { foreignTraits, revivedLayer } from '../inspect/foreign.ts';
import type { TreeNode } from '../inspect/tree.ts';
import { describerOf, isUpstreamError } from '../libraries/table.ts';
import type { Describer } from '../settings/describer.ts';
import type { JsonObject } from '../value/json.ts';
import { className, isError, isObject, read, readCode, readText, show } from '../value/read.ts';
import { type Cleaner, cleanContext, forIncidental } from './clean.ts';
import { DATA_KEYS, describeError } from './describe.ts';
import { draftFault } from './fault-layer.ts';
import type { Layer } from './report.ts';

/** Reads what the group of another library's error rests on, beside its code and its origin. */
export interface Identity {
  type(error: unknown): string;
  /** The type of a thrown value that is no error. */
  valueType(value: unknown): string;
  /** The host's own rows, for what no other describer knows. */
  describers?: readonly Describer[];
  /** The fields that hold its HTTP status. */
  status(error: unknown): object;
}

/** One thrown value as a layer. Its context is clean; its texts are not yet, because other layers may know secrets. */
export function draftLayer(
  error: unknown,
  cleaner: Cleaner,
  identity: Identity = FULL_IDENTITY,
  node?: TreeNode,
): Layer {
  if (stateOf(error)) return draftFault(error, (context) => cleanContext(context, cleaner));
  return isError(error)
    ? draftForeign(error, cleaner, identity)
    : draftValue(error, forIncidental(cleaner), identity, node);
}

const FULL_IDENTITY: Identity = { type: typeOf, valueType: className, status: statusOf };

function statusOf(error: unknown): object {
  const response = read(error, 'response') ?? read(error, 'output');
  const candidates = [
    read(error, 'status'),
    read(error, 'statusCode'),
    read(response, 'status'),
    read(response, 'statusCode'),
  ];
  return { status: candidates.find((status) => typeof status === 'number') };
}

function typeOf(error: unknown): string {
  const name = readText(error, 'name') || 'Error';
  // Many classes never set `name`. A very short class name is a minifier's, and changes with each build.
  return /^(error|fault)$/i.test(name) && /^(?!Object$|Fault).{4}/.test(className(error)) ? className(error) : name;
}

function draftForeign(error: Error, cleaner: Cleaner, identity: Identity): Layer {
  const revived = revivedLayer<Layer>(error);
  // Code that copies a response's body into `message` leaves an object there.
  const given = read(error, 'message') ?? '';
  const message = typeof given === 'string' ? given : draftValue(given, cleaner, identity).message;
  const described = revived
    ? { message, context: cleanContext(revived.context, cleaner) }
    : describeError(
        error,
        message,
        identity.status(error),
        forIncidental(cleaner),
        describerOf(error, identity.describers),
      );
  return {
    role: revived?.role ?? 'foreign',
    type: identity.type(error),
    message: described.message,
    code: readCode(error),
    ...foreignTraits(error),
    context: described.context,
  };
}

function draftValue(value: unknown, cleaner: Cleaner, identity: Identity, node?: TreeNode): Layer {
  const layer: Layer = { role: 'value', type: identity.valueType(value), message: '', code: readCode(value) };
  if (!isObject(value) || typeof value === 'function') return { ...layer, message: show(value) };
  const message = readText(value, 'message');
  // What hangs from an HTTP client's error, and is no error, comes from the response's body.
  const describer =
    describerOf(value, identity.describers) ?? (isUpstreamError(node?.parent?.error) ? { fields: [] } : undefined);
  if (describer)
    return { ...layer, ...describeError(value, message ?? '', identity.status(value), cleaner, describer) };

  // What the app throws is its own to send. A list of problems under a library's error holds the input that was refused.
  const isMember = node?.relation === 'member';
  let data = cleanContext({ thrown: value }, isMember ? { ...cleaner, dataKeys: DATA_KEYS } : cleaner).thrown;
  // A thrown `Response` has no fields of its own.
  if (JSON.stringify(data) === '{}') data = cleanContext(identity.status(value), cleaner);
  const isRecord = typeof data === 'object' && !Array.isArray(data);
  return {
    ...layer,
    message: message ?? (typeof data === 'string' ? data : JSON.stringify(data)),
    context: isRecord ? (data as JsonObject) : undefined,
  };
}
