/** The tables of release 0.1. */
export const SCHEMA_1 = `
  CREATE TABLE issues (
    n INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    service TEXT NOT NULL,
    count REAL NOT NULL DEFAULT 0,
    first_seen REAL NOT NULL,
    last_seen REAL NOT NULL,
    chosen TEXT NOT NULL DEFAULT 'open',
    chosen_at REAL,
    state TEXT AS (iif(chosen = 'resolved' AND last_seen > chosen_at, 'regressed', chosen))
  );
  -- Apart from the counts, which change far more often and are scanned for every list.
  CREATE TABLE headings (issue INTEGER PRIMARY KEY, searchable BLOB NOT NULL, body BLOB NOT NULL);

  CREATE TABLE events (
    n INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    issue INTEGER NOT NULL,
    time REAL NOT NULL,
    rank REAL NOT NULL,
    trace_id TEXT,
    received REAL NOT NULL,
    -- What retention goes by. NULL for a sample, which outlives it.
    ages_from REAL
  );
  CREATE INDEX events_by_issue ON events (issue, time, id);
  CREATE INDEX events_by_trace ON events (trace_id) WHERE trace_id IS NOT NULL;
  CREATE INDEX events_by_age ON events (ages_from) WHERE ages_from IS NOT NULL;
  CREATE INDEX samples_by_issue ON events (issue, time, id) WHERE ages_from IS NULL;
  CREATE TABLE bodies (event INTEGER PRIMARY KEY, body BLOB NOT NULL);
  CREATE TABLE stacks (name TEXT PRIMARY KEY, body BLOB NOT NULL);
  -- How many layers of kept events name a stack. Apart from it, so that a commit changes few pages.
  CREATE TABLE stack_uses (name TEXT PRIMARY KEY, uses INTEGER NOT NULL) WITHOUT ROWID;
  -- Events that were deleted so soon that their sender may still repeat them.
  CREATE TABLE tombstones (id TEXT PRIMARY KEY, received REAL NOT NULL) WITHOUT ROWID;
  CREATE INDEX tombstones_by_age ON tombstones (received);

  -- How many kept events of an issue have a facet.
  CREATE TABLE terms (term TEXT, issue INTEGER, events INTEGER NOT NULL, PRIMARY KEY (term, issue)) WITHOUT ROWID;
  CREATE TABLE hours (issue INTEGER, hour INTEGER, count REAL NOT NULL, PRIMARY KEY (issue, hour)) WITHOUT ROWID;
  CREATE TABLE spreads (
    n INTEGER PRIMARY KEY,
    issue INTEGER NOT NULL,
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    total REAL NOT NULL DEFAULT 0,
    size INTEGER NOT NULL DEFAULT 0,
    capped INTEGER NOT NULL DEFAULT 0,
    UNIQUE (issue, kind, key)
  );
  CREATE TABLE tallies (
    spread INTEGER, value TEXT, count REAL NOT NULL, head_start REAL NOT NULL, PRIMARY KEY (spread, value)
  ) WITHOUT ROWID;
  CREATE TABLE choices (kind TEXT, value TEXT, seen REAL NOT NULL, PRIMARY KEY (kind, value)) WITHOUT ROWID;

  CREATE TABLE spans (
    n INTEGER PRIMARY KEY,
    trace_id TEXT NOT NULL,
    span_id TEXT NOT NULL,
    start REAL NOT NULL,
    -- NULL once retention has found an error in its trace.
    waits_from REAL,
    body BLOB NOT NULL,
    UNIQUE (trace_id, span_id)
  );
  CREATE INDEX spans_waiting ON spans (waits_from) WHERE waits_from IS NOT NULL;

  CREATE TABLE maps (n INTEGER PRIMARY KEY, time REAL NOT NULL, body BLOB NOT NULL);
  CREATE TABLE map_keys (key TEXT PRIMARY KEY, map INTEGER NOT NULL REFERENCES maps ON DELETE CASCADE) WITHOUT ROWID;
  CREATE INDEX map_keys_by_map ON map_keys (map);
  CREATE TABLE wanted_maps (key TEXT, event_id TEXT, PRIMARY KEY (key, event_id)) WITHOUT ROWID;

  CREATE TABLE alerts (
    key TEXT PRIMARY KEY,
    issue INTEGER NOT NULL,
    change TEXT NOT NULL,
    time REAL NOT NULL,
    claimed_until REAL NOT NULL DEFAULT 0,
    sent INTEGER NOT NULL DEFAULT 0
  ) WITHOUT ROWID;
  CREATE INDEX alerts_by_issue ON alerts (issue);
  CREATE INDEX alerts_due ON alerts (time) WHERE sent = 0;
`;
