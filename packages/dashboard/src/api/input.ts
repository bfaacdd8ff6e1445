import { Invalid } from '@tracefault/core';
import type { Context } from 'hono';
import * as v from 'valibot';

/** Checks a value from a request, and throws an `Invalid` that names the field. */
export function check<Schema extends v.GenericSchema>(schema: Schema, value: unknown): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = v.getDotPath(issue)?.replace(/^state\.\d+$/, 'state');
  if (!field) throw new Invalid('the body must be a JSON object');
  throw new Invalid(`"${field}" ${issue.input === undefined ? 'is missing' : issue.message}`);
}

/** Reads the query. An empty parameter counts as absent, as a form leaves it. */
export function readQuery<Schema extends v.GenericSchema>(c: Context, schema: Schema): v.InferOutput<Schema> {
  return check(schema, Object.fromEntries(Object.entries(c.req.query()).filter(([, value]) => value !== '')));
}

/** Reads a JSON body. */
export function parseJson<Schema extends v.GenericSchema>(body: string, schema: Schema): v.InferOutput<Schema> {
  let value: unknown;
  try {
    value = JSON.parse(body.replace(/^\uFEFF/, ''));
  } catch {
    throw new Invalid('the body is not JSON');
  }
  return check(schema, value);
}
