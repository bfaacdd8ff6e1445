/** The tables that filters and counts of users need. `fillSchema3` follows. */
export const SCHEMA_3 = `
  -- An issue's occurrences in one environment and release, of which either may be empty.
  CREATE TABLE slices (
    n INTEGER PRIMARY KEY,
    issue INTEGER NOT NULL,
    environment TEXT NOT NULL,
    release TEXT NOT NULL,
    count REAL NOT NULL DEFAULT 0,
    first REAL NOT NULL DEFAULT 9e999,
    last REAL NOT NULL DEFAULT -9e999,
    UNIQUE (issue, environment, release)
  );
  -- An hour of a slice. Of its count, kept is the part whose events are still there.
  CREATE TABLE cells (
    slice INTEGER, hour INTEGER, count REAL NOT NULL, kept REAL NOT NULL, first REAL NOT NULL, last REAL NOT NULL,
    PRIMARY KEY (slice, hour)
  ) WITHOUT ROWID;
  -- How many kept occurrences of a cell have a term. By hour first, so that a commit changes few pages.
  CREATE TABLE postings (
    hour INTEGER, term INTEGER, slice INTEGER, count REAL NOT NULL, PRIMARY KEY (hour, term, slice)
  ) WITHOUT ROWID;

  ALTER TABLE events ADD slice INTEGER;
  ALTER TABLE events ADD count REAL;
  ALTER TABLE events ADD user INTEGER;
  ALTER TABLE events ADD awaits TEXT;
  -- Six bytes for each term, and how many of the bytes are those of the shared ones.
  ALTER TABLE events ADD shared INTEGER;
  ALTER TABLE events ADD terms BLOB;

  ALTER TABLE issues ADD counted_only REAL NOT NULL DEFAULT 0;
  ALTER TABLE issues ADD first_release TEXT;
  ALTER TABLE issues ADD last_release TEXT;
  ALTER TABLE issues ADD condition TEXT;
  ALTER TABLE issues ADD known_releases TEXT;
  -- What was begun, and has to be finished even after a crash.
  CREATE TABLE chores (name TEXT PRIMARY KEY) WITHOUT ROWID;
  CREATE TABLE notes (issue INTEGER PRIMARY KEY, note TEXT NOT NULL);

  -- One in every step of an issue's users, which are size rows: in one environment, or with an empty one in all.
  CREATE TABLE user_samples (
    n INTEGER PRIMARY KEY,
    issue INTEGER NOT NULL,
    environment TEXT NOT NULL,
    size INTEGER NOT NULL DEFAULT 0,
    step INTEGER NOT NULL DEFAULT 1,
    UNIQUE (issue, environment)
  );
  CREATE TABLE users (sample INTEGER, hash INTEGER, events INTEGER NOT NULL, PRIMARY KEY (sample, hash)) WITHOUT ROWID;
  CREATE TRIGGER user_added AFTER INSERT ON users BEGIN
    UPDATE user_samples SET size = size + 1 WHERE n = new.sample;
  END;
  CREATE TRIGGER user_removed AFTER DELETE ON users BEGIN
    UPDATE user_samples SET size = size - 1 WHERE n = old.sample;
  END;
  DROP TABLE terms;
`;
