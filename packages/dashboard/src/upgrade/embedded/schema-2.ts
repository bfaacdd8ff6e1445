/** Keys and merges. */
export const SCHEMA_2 = `
  CREATE TABLE issue_keys (key TEXT PRIMARY KEY, issue INTEGER NOT NULL, time REAL NOT NULL) WITHOUT ROWID;
  CREATE INDEX keys_by_issue ON issue_keys (issue);
  -- By id, so that a merge outlasts an issue that retention deletes and a new event begins again.
  CREATE TABLE merges (issue TEXT PRIMARY KEY, body BLOB NOT NULL) WITHOUT ROWID;
`;
