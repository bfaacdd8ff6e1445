// A span names the attributes of its resource, which are stored once.
import type { JsonObject } from '@tracefault/core';
import type { Resource, Span } from '../../events/batch.ts';
import { askInChunks, chunks } from '../lists.ts';
import type { SpanKey } from '../records.ts';
import { digest } from '../rules/terms.ts';
import type { Database, Params, Upkeep } from './database/database.ts';
import { escape, micros, spanDigest } from './database/values.ts';

/** Selects what `readSpans` takes. */
export const SPAN = 'body, resource';

const RESOURCES = 'SELECT key, body FROM resources WHERE key IN {keys:Array(UInt64)} LIMIT 1 BY key';

/** Stores spans. Unless `stageOf` says otherwise, they wait for an error. */
export async function insertSpans(
  db: Database,
  spans: readonly Span[],
  stageOf?: (span: Span) => number,
): Promise<void> {
  const bodies = new Map<Resource, { key: number; body: string }>();
  for (const resource of new Set(spans.map((span) => span.resource))) {
    const body = JSON.stringify(resource.attributes);
    bodies.set(resource, { key: digest(body), body });
  }
  const rows = spans.map((span) => ({
    trace: escape(span.traceId),
    id: escape(span.spanId),
    start: micros(span.start),
    stage: stageOf?.(span),
    resource: bodies.get(span.resource)!.key,
    body: JSON.stringify({ ...span, resource: { ...span.resource, attributes: {} } }),
  }));
  // Each time, since any process may have deleted one that had no span left.
  await Promise.all([db.insert('resources', [...bodies.values()]), db.insert('spans', rows)]);
}

/** The spans that a query selects, each with its resource. */
export async function readSpans(db: Pick<Database, 'rows'>, sql: string, params: Params): Promise<Span[]> {
  const rows = await db.rows<{ body: string; resource: number }>(sql, params);
  const wanted = [...new Set(rows.flatMap(({ resource }) => resource || []))];
  const found = await askInChunks(wanted, (keys) => db.rows<{ key: number; body: string }>(RESOURCES, { keys }), 4000);
  const attributes = new Map(found.map(({ key, body }) => [key, JSON.parse(body) as JsonObject]));
  return rows.map(({ body, resource }) => {
    const span = JSON.parse(body) as Span;
    span.resource.attributes = attributes.get(resource) ?? span.resource.attributes;
    return span;
  });
}

const FIND = `
  SELECT ${SPAN} FROM spans WHERE stage < 3 AND trace IN {traces:Array(String)} AND id IN {ids:Array(String)}
  LIMIT 1 BY trace, id`;

/** Answers `Store.findSpans`. */
export async function findSpans(db: Pick<Database, 'rows'>, all: readonly SpanKey[]): Promise<Span[]> {
  const find = (keys: SpanKey[]): Promise<Span[]> =>
    readSpans(db, FIND, {
      traces: keys.map(({ traceId }) => escape(traceId)),
      ids: keys.map(({ spanId }) => escape(spanId)),
    });
  const wanted = new Set(all.map(spanDigest));
  return (await askInChunks(all, find, 500)).filter((span) => wanted.has(spanDigest(span)));
}

/** Deletes the resources that no span has, among those that were last stored before a time. */
export async function removeLoneResources(db: Upkeep, before: number): Promise<void> {
  const sql = `
    SELECT key FROM resources GROUP BY key HAVING max(received) < {before:Int64} AND key NOT IN (SELECT resource FROM spans)`;
  for (const rows of chunks(await db.rows<{ key: number }>(sql, { before }), 4000)) {
    const keys = rows.map(({ key }) => key);
    await db.alter('resources', 'DELETE WHERE key IN {keys:Array(UInt64)} AND received < {before:Int64}', {
      keys,
      before,
    });
  }
}
