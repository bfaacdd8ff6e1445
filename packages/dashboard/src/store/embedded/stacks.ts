// A stack is most of an event and repeats with every occurrence, so each is stored once and events name it.
import { hash } from 'node:crypto';
import type { Frame, Layer, Report } from '@tracefault/core';
import type { Connection } from './database/connection.ts';
import { pack, unpack } from './database/packing.ts';

/** A report as it is stored, with the name of a stack in the place of each layer's frames. */
export type StoredReport = Omit<Report, 'layers'> & { layers: (Omit<Layer, 'frames'> & { frames?: string })[] };

/** The stacks that new events name, and how often. */
export type StackUses = Map<string, { frames: Frame[]; uses: number }>;

// The receiver gives the occurrences of one stack the same array.
const names = new WeakMap<Frame[], string>();

function nameOf(frames: Frame[]): string {
  const name = names.get(frames) ?? hash('sha256', JSON.stringify(frames), 'base64url').slice(0, 22);
  names.set(frames, name);
  return name;
}

/** Takes the stacks out of a report, and adds them to `stacks` for `writeStacks`. */
export function splitStacks(report: Report, stacks: StackUses): StoredReport {
  const use = (frames: Frame[]): string => {
    const name = nameOf(frames);
    stacks.set(name, { frames, uses: (stacks.get(name)?.uses ?? 0) + 1 });
    return name;
  };
  return { ...report, layers: report.layers.map((layer) => ({ ...layer, frames: layer.frames && use(layer.frames) })) };
}

/** Stores the stacks that are new, and counts the uses of all. */
export function writeStacks(db: Connection, stacks: StackUses): void {
  const unknown = `
    SELECT json_quote(atom) AS value FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM stack_uses WHERE name = atom)`;
  for (const name of db.list<string>(unknown, [...stacks.keys()])) {
    db.run('INSERT INTO stacks VALUES (?, ?)', name, pack(stacks.get(name)!.frames));
  }
  const count = `
    INSERT INTO stack_uses SELECT value ->> 0, value ->> 1 FROM json_each(?) WHERE true
    ON CONFLICT DO UPDATE SET uses = uses + excluded.uses`;
  const rows = Array.from(stacks, ([name, { uses }]) => [name, uses]);
  db.run(count, rows);
}

/** Undoes `splitStacks`. */
export function joinStacks(db: Connection, report: StoredReport): Report {
  const read = (name: string): Frame[] => unpack(db.row<[Buffer]>('SELECT body FROM stacks WHERE name = ?', name)![0]);
  const layers = report.layers.map((layer) => (layer.frames ? { ...layer, frames: read(layer.frames) } : layer));
  return { ...report, layers: layers as Layer[] };
}

/** Takes back a deleted report's uses, and deletes the stacks that have none left. */
export function releaseStacks(db: Connection, { layers }: StoredReport): void {
  for (const { frames: name } of layers) {
    if (!name || db.run('UPDATE stack_uses SET uses = uses - 1 WHERE name = ? AND uses > 1', name).changes) continue;
    db.run('DELETE FROM stack_uses WHERE name = ?', name);
    db.run('DELETE FROM stacks WHERE name = ?', name);
  }
}
