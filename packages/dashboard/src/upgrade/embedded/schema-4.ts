/** Shared resources, late spans, sessions, and the indexes of the list. */
export const SCHEMA_4 = `
  -- A part is a stack or a resource.
  ALTER TABLE stacks RENAME TO parts;
  ALTER TABLE stack_uses RENAME TO part_uses;
  -- NULL where the body holds it.
  ALTER TABLE spans ADD resource TEXT;
  CREATE TRIGGER span_removed AFTER DELETE ON spans BEGIN
    UPDATE part_uses SET uses = uses - 1 WHERE name = old.resource;
  END;
  CREATE TRIGGER part_unused AFTER UPDATE ON part_uses WHEN new.uses <= 0 BEGIN
    DELETE FROM parts WHERE name = new.name;
    DELETE FROM part_uses WHERE name = new.name;
  END;
  -- What an event has gained from its spans since it was written.
  CREATE TABLE span_attributes (event INTEGER PRIMARY KEY, body BLOB NOT NULL);

  CREATE TABLE settings (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
  INSERT INTO settings SELECT 'last unindexed event', ifnull(max(n), 0) FROM events;
  CREATE TABLE ended_sessions (id TEXT PRIMARY KEY, until REAL NOT NULL) WITHOUT ROWID;

  ALTER TABLE issues DROP state;
  -- The state where it is the chosen one for certain, and NULL where it has to be worked out.
  ALTER TABLE issues ADD plain_state TEXT AS (
    iif(chosen = 'resolved' AND last_seen > chosen_at OR chosen = 'muted' AND condition IS NOT NULL, NULL, chosen)
  );
  CREATE INDEX issues_by_state ON issues (plain_state);
  CREATE INDEX issues_by_first_seen ON issues (first_seen, id);
  CREATE INDEX issues_by_last_seen ON issues (last_seen, id);
  CREATE INDEX issues_by_count ON issues (count, id);
`;
