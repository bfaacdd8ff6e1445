import { labelSpreads } from '../../src/store/rules/spreads.ts';
import { listIssues } from '../../src/triage/list.ts';
import { formatPair } from '../../src/triage/parse-search.ts';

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

/** Gives issues a state. */
export const setState = (store, ids, state, at, condition) =>
  store.setStates(ids.map((id) => ({ id, state, at, condition })));

/** A page of the list. `words` and `facets` are written as a search for exactly them. */
export function list(store, { words = [], facets = [], ...query } = {}) {
  const q = [
    ...words.map((word) => `"${word.replace(/["\\]/g, '\\$&')}"`),
    ...facets.map((facet) => formatPair(...facet)),
  ];
  return listIssues(store, { sort: 'lastSeen', limit: 100, q: q.join(' '), ...query });
}

/** The ids of the issues that a query finds. */
export const found = async (store, query) => (await list(store, query)).issues.map(({ id }) => id);

/** How many issues of each state pass a filter. */
export const states = async (store, filter) => (await list(store, filter)).states;

/** How an issue spreads over releases, environments and context. */
export const spreadOf = async (store, id) => [
  ...labelSpreads(await store.countLabels([id])),
  ...(await store.getSpread(id)),
];

/** The ids of an issue's kept events, oldest first. */
export const kept = async (store, issueId = 'a') =>
  (await store.listEvents(issueId, { order: 'oldest', limit: 10_000 })).map(({ id }) => id);

/** What a store answers for a trace that fits in one answer. */
export const wholeTrace = (spans = [], events = []) => ({ spans, events, truncated: { spans: false, events: false } });
