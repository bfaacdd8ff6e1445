import { Malformed } from './errors.ts';

/** A decoded message. One that came as JSON can hold anything in any field. */
export type Message = Readonly<Record<string, unknown>>;

const NO_FIELDS: Message = {};
const NO_ITEMS: readonly unknown[] = [];
const INTEGER = /^-?\d{1,20}$/;
const HEX = /^[\da-f]*$/i;
const ZEROS = /^0*$/;

/** Reads a message field. An absent one has no fields. */
export function readMessage(value: unknown, name: string): Message {
  if (value === undefined || value === null) return NO_FIELDS;
  if (typeof value !== 'object' || Array.isArray(value)) throw new Malformed(`${name} must be an object`);
  return value as Message;
}

/** Reads a repeated field. An absent one is empty. */
export function readList(value: unknown, name: string): readonly unknown[] {
  if (value === undefined || value === null) return NO_ITEMS;
  if (!Array.isArray(value)) throw new Malformed(`${name} must be an array`);
  return value;
}

/** Reads a string field. An absent one is empty. */
export function readString(value: unknown, name: string): string {
  if (value === undefined || value === null) return '';
  if (typeof value !== 'string') throw new Malformed(`${name} must be a string`);
  return value;
}

/** Reads a 64-bit integer: a decimal string or a number in JSON, and a `Long` in protobuf. */
export function readInteger(value: unknown, name: string): bigint {
  if (value === undefined || value === null) return 0n;
  if (typeof value === 'string' && INTEGER.test(value)) return BigInt(value);
  if (typeof value === 'number' && Number.isInteger(value)) return BigInt(value);
  const { toBigInt } = value as Message;
  if (typeof toBigInt === 'function') return toBigInt.call(value) as bigint;
  throw new Malformed(`${name} must be an integer, as a number or a decimal string`);
}

/** Reads nanoseconds since the epoch as milliseconds with a fraction. An unset time is `undefined`. */
export function readTime(value: unknown, name: string): number | undefined {
  const nanos = readInteger(value, name);
  if (BigInt.asUintN(64, nanos) !== nanos) throw new Malformed(`${name} must be nanoseconds since 1970`);
  return nanos === 0n ? undefined : Number(nanos / 1000n) / 1000;
}

/** Reads a trace or span id as lower-case hex. An absent, all-zero or invalid one is `undefined`. */
export function readId(value: unknown, bytes: 8 | 16): string | undefined {
  const hex = Buffer.isBuffer(value) ? value.toString('hex') : value;
  if (typeof hex !== 'string' || hex.length !== bytes * 2 || !HEX.test(hex) || ZEROS.test(hex)) return undefined;
  return hex.toLowerCase();
}
