// The pages use this file too, so it needs nothing of Node.
import type { JsonObject } from '@tracefault/core';

/** The attributes that say which queue, job and attempt some work is, each with the word before it. */
const FACTS = { 'messaging.destination.name': 'queue', 'job.name': 'job', 'job.attempt': 'attempt' };

const isScalar = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number';

/** Those facts of a span or of an error's context, such as `queue mail` and `attempt 2`. */
export function workFacts(attributes: JsonObject = {}): string[] {
  return Object.entries(FACTS).flatMap(([key, word]) =>
    isScalar(attributes[key]) ? `${word} ${attributes[key]}` : [],
  );
}

/** The statement of a span that is a query, under its present name or its earlier one. */
export function statementOf(attributes: JsonObject): string | undefined {
  const text = attributes['db.query.text'] ?? attributes['db.statement'];
  return typeof text === 'string' ? text : undefined;
}
