export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
/** The start of the hour before this one. Stores may expire by their own clock, so tests stay near the present. */
export const T = (Math.floor(Date.now() / HOUR) - 1) * HOUR;
export const KEEP_ALL = { days: 3650, bytes: 2 ** 40 };

/** A sender. */
export const resource = (fields = {}) => ({ service: 'shop', attributes: {}, ...fields });

/** An event of issue `a`. */
export const event = (id, fields = {}) => ({
  id,
  issueId: 'a',
  rank: 1,
  carrier: 'log',
  time: T,
  severity: 'error',
  type: 'TypeError',
  message: 'it broke',
  fingerprint: 'f',
  count: 1,
  report: { v: 1, layers: [{ type: 'TypeError', message: 'it broke' }] },
  whole: true,
  resource: resource(),
  facets: {},
  wantedMaps: [],
  ...fields,
});

/** A span. */
export const span = (traceId, spanId, fields = {}) => ({
  traceId,
  spanId,
  name: 'GET /',
  kind: 'server',
  start: T + 0.125,
  end: T + 5.5,
  status: 'unset',
  attributes: {},
  resource: resource(),
  ...fields,
});

/** `length` things, made from their index. */
export const times = (length, make) => Array.from({ length }, (_, index) => make(index));

/** Appends events as one batch. */
export const add = (store, ...events) => store.append({ events, spans: [] });

/** The ids of the issues that a query finds. */
export const found = async (store, query = {}) =>
  (await store.listIssues({ sort: 'lastSeen', limit: 100, ...query })).items.map(({ id }) => id);

/** The ids of an issue's kept events, oldest first. */
export const kept = async (store, issueId = 'a') =>
  (await store.listEvents(issueId, { order: 'oldest', limit: 10_000 })).map(({ id }) => id);
