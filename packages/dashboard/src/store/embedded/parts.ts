// Stacks and resources are most of what arrives, and repeat. So each is stored once, as a part that rows name.
import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Resource } from '../../events/batch.ts';
import type { Connection } from './database/connection.ts';
import { packJson, unpack } from './database/packing.ts';

/** The JSON of some parts, by their names. */
export type Parts = Map<string, string>;

// The receiver gives one object to the records of a sender, and to the occurrences of a stack.
const named = new WeakMap<object, [name: string, json: string]>();

/** Adds a value to some parts, and gives its name. */
export function addPart(parts: Parts, value: object): string {
  if (!named.has(value)) {
    const json = JSON.stringify(value);
    named.set(value, [hash('sha256', json, 'base64url').slice(0, 22), json]);
  }
  const [name, json] = named.get(value)!;
  parts.set(name, json);
  return name;
}

const UNKNOWN = `
  SELECT json_quote(atom) AS value FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM part_uses WHERE name = atom)`;
const COUNT = `
  INSERT INTO part_uses SELECT value ->> 0, value ->> 1 FROM json_each(?) WHERE true
  ON CONFLICT DO UPDATE SET uses = uses + excluded.uses`;

/** Counts new uses of parts, and stores those that are new. */
export function useParts(db: Connection, uses: Map<string, number>, parts: Parts): void {
  for (const name of db.list<string>(UNKNOWN, [...uses.keys()])) {
    db.run('INSERT INTO parts VALUES (?, ?)', name, packJson(parts.get(name)!));
  }
  db.run(COUNT, [...uses]);
}

/** Takes back a use of a part, which goes with its last. */
export function releasePart(db: Connection, name: string): void {
  db.run('UPDATE part_uses SET uses = uses - 1 WHERE name = ?', name);
}

/** The part with a name, which must exist. */
export function readPart<Part>(db: Connection, name: string): Part {
  return unpack(db.row<[Buffer]>('SELECT body FROM parts WHERE name = ?', name)![0]);
}

/** A name always means the same resource, in any store. */
const resources = new LRUCache<string, Resource>({ max: 100 });

/** The resource that a row names. The rows of earlier schemas hold it themselves. */
export function readResource(db: Connection, resource: string | Resource): Resource {
  if (typeof resource !== 'string') return resource;
  if (!resources.has(resource)) resources.set(resource, readPart(db, resource));
  return resources.get(resource)!;
}
