import type { Json } from '@tracefault/core';
import { cut } from '@tracefault/core/internal';
import { readAttributes } from '../otlp/attributes.ts';
import { readMessage } from '../otlp/fields.ts';
import type { Resource } from './batch.ts';

const MAX_LABEL = 256;

/** Reads an attribute that names something. A version such as `2` often arrives as a number. */
export function readLabel(value: Json | undefined): string | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' && value !== '' ? cut(value, MAX_LABEL) : undefined;
}

/** Reads an OTLP `Resource`. */
export function readResource(value: unknown): Resource {
  const attributes = readAttributes(readMessage(value, 'resource').attributes);
  return {
    service: readLabel(attributes['service.name']) ?? 'unknown_service',
    release: readLabel(attributes['service.version']),
    environment: readLabel(attributes['deployment.environment.name'] ?? attributes['deployment.environment']),
    attributes,
  };
}
