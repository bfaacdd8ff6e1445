import { Invalid } from '@tracefault/core';
import type { Context } from 'hono';
import * as v from 'valibot';
import { readBody } from '../receiver/body.ts';
import type { NodeEnv } from '../receiver/receiver.ts';

const MAX_JSON_BYTES = 2 ** 20;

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

/** Reads a small JSON body. */
export async function readJson<Schema extends v.GenericSchema>(
  c: Context<NodeEnv>,
  schema: Schema,
): Promise<v.InferOutput<Schema>> {
  const body = await readBody(c.env.incoming, () => undefined, MAX_JSON_BYTES);
  let value: unknown;
  try {
    value = JSON.parse(body.toString());
  } catch {
    throw new Invalid('the body is not JSON');
  }
  return check(schema, value);
}
