import type { Json, JsonObject } from '@tracefault/core';
import { readInteger, readList, readMessage, readString } from './fields.ts';

/** Reads a list of `KeyValue`s into an object without a prototype, so that any key is only a key. */
export function readAttributes(list: unknown): JsonObject {
  const attributes = Object.create(null) as JsonObject;
  for (const item of readList(list, 'attributes')) {
    const { key, value } = readMessage(item, 'an attribute');
    attributes[readString(key, "an attribute's key")] = readValue(value);
  }
  return attributes;
}

/** Reads an `AnyValue`. What JSON cannot hold (huge integers, `NaN`, bytes) becomes the text that OTLP/JSON uses. */
export function readValue(value: unknown): Json {
  const any = readMessage(value, 'a value');
  // A decoded protobuf message inherits a default for every field, so only its own fields count.
  const has = (field: string): boolean => Object.hasOwn(any, field) && any[field] !== null;

  if (has('stringValue')) return readString(any.stringValue, 'stringValue');
  if (has('boolValue')) return any.boolValue === true || any.boolValue === 'true';
  if (has('intValue')) {
    const integer = readInteger(any.intValue, 'intValue');
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : String(integer);
  }
  if (has('doubleValue')) {
    const double = typeof any.doubleValue === 'number' ? any.doubleValue : +readString(any.doubleValue, 'doubleValue');
    return Number.isFinite(double) ? double : String(double);
  }
  if (has('arrayValue')) return readList(readMessage(any.arrayValue, 'arrayValue').values, 'values').map(readValue);
  if (has('kvlistValue')) return readAttributes(readMessage(any.kvlistValue, 'kvlistValue').values);
  if (Buffer.isBuffer(any.bytesValue) && has('bytesValue')) return any.bytesValue.toString('base64');
  return has('bytesValue') ? readString(any.bytesValue, 'bytesValue') : null;
}
