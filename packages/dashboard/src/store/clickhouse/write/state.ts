import type { Chosen } from '../../issue.ts';
import type { Database } from '../database/database.ts';
import { escape, micros } from '../database/values.ts';
import { findIssues } from '../read/issues.ts';

/** A state's row in `states`. */
export function toStateRow({ id, state, at, condition }: Chosen & { id: string }): object {
  return {
    issue: escape(id),
    chosen: state,
    chosen_at: micros(at),
    condition: condition ? JSON.stringify(condition) : '',
    known_releases: condition?.releases?.map(escape) ?? [],
  };
}

/** Answers `Store.setStates`. */
export async function setStates(db: Database, states: readonly (Chosen & { id: string })[]): Promise<void> {
  const existing = new Set(
    await findIssues(
      db,
      states.map(({ id }) => id),
    ),
  );
  await db.insert('states', states.filter(({ id }) => existing.has(id)).map(toStateRow));
}

/** Answers `Store.setNote`. */
export async function setNote(db: Database, id: string, note: string): Promise<void> {
  if ((await findIssues(db, [id])).length > 0) await db.insert('notes', [{ issue: escape(id), note: escape(note) }]);
}
