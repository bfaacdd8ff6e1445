import * as v from 'valibot';
import type { IssueState, Place } from '../store/issue.ts';
import { parseTime } from './times.ts';

const MAX_LIMIT = 200;
const MAX_IDS = 500;
const MAX_NOTE = 10_000;
const BAD_EVENTS = 'must be a whole number above 0';
const BAD_CURSOR = 'must be the "next" of an earlier answer';
const BAD_LIMIT = `must be a whole number from 1 to ${MAX_LIMIT}`;

const text = v.pipe(v.string('must be text'), v.maxLength(1024, 'must have at most 1,024 characters'));
const oneOf = <const Options extends string[]>(...options: Options): v.PicklistSchema<Options, string> =>
  v.picklist(options, `must be one of ${options.join(', ')}`);

const chosenState = oneOf('open', 'resolved', 'muted');
const limit = v.optional(
  v.pipe(
    v.string(),
    v.digits(BAD_LIMIT),
    v.transform(Number),
    v.minValue(1, BAD_LIMIT),
    v.maxValue(MAX_LIMIT, BAD_LIMIT),
  ),
  '50',
);
const cursor = v.optional(
  v.pipe(
    v.string(),
    v.transform((given) => Buffer.from(given, 'base64url').toString()),
    v.parseJson(undefined, BAD_CURSOR),
    v.check((place) => v.is(v.strictTuple([v.pipe(v.number(), v.finite()), v.string()]), place), BAD_CURSOR),
    v.transform((place): Place => {
      const [value, id] = place as [number, string];
      return { value, id };
    }),
  ),
);

/** A place in a list as the opaque text that `cursor` takes. */
export function toCursor(place: Place | undefined): string | null {
  return place ? Buffer.from(JSON.stringify([place.value, place.id])).toString('base64url') : null;
}

const time = (direction: 1 | -1): v.GenericSchema<string | number, number> => {
  const problem = `must be a time such as 2026-01-31T09:00:00Z, or a length such as 30m, 1h or 7d`;
  return v.pipe(
    v.union([v.string(), v.number()], problem),
    v.transform((given) => parseTime(String(given), Date.now(), direction)),
    v.number(problem),
  );
};

const FILTER = {
  q: v.optional(text),
  service: v.optional(text),
  environment: v.optional(text),
  release: v.optional(text),
  firstRelease: v.optional(text),
  since: v.optional(time(-1)),
  until: v.optional(time(-1)),
};

/** The query of `GET /api/events/:id`. */
export const FILTER_QUERY = v.object(FILTER);

/** The query of `GET /api/issues`. */
export const LIST_QUERY = v.object({
  ...FILTER,
  state: v.optional(
    v.pipe(
      v.string(),
      v.transform((states) => states.split(',').map((state) => state.trim())),
      v.array(oneOf('open', 'regressed', 'resolved', 'muted', 'all')),
      v.transform((states) => (states.includes('all') ? undefined : (states as IssueState[]))),
    ),
  ),
  sort: v.optional(oneOf('lastSeen', 'firstSeen', 'count', 'users'), 'lastSeen'),
  ids: v.optional(
    v.pipe(
      v.string(),
      v.transform((given) => given.split(',')),
      v.maxLength(MAX_LIMIT, `must hold at most ${MAX_LIMIT} ids`),
    ),
  ),
  limit,
  cursor,
});

/** The query of `GET /api/issues/:id`. */
export const DETAIL_QUERY = v.object({ ...FILTER, range: v.optional(oneOf('24h', '7d', '30d'), '24h') });

/** The query of `GET /api/issues/:id/events`. */
export const EVENTS_QUERY = v.object({
  ...FILTER,
  order: v.optional(oneOf('newest', 'oldest'), 'newest'),
  limit,
  cursor,
});

// A filter that was ignored would erase more than was meant.
const NO_FILTER = 'does not narrow an erasure; leave it out';

/** The query of `DELETE /api/events`. */
export const ERASE_QUERY = v.strictObject({ q: text }, NO_FILTER);

/** The query of `DELETE /api/issues/:id`. */
export const NO_QUERY = v.strictObject({}, NO_FILTER);

/** The path of `GET /api/traces/:traceId`. */
export const TRACE_PATH = v.object({
  traceId: v.pipe(v.string(), v.regex(/^[\da-f]{32}$/i, 'must be 32 hex digits'), v.toLowerCase()),
});

/** Its query. The cursor holds how many spans came before. */
export const TRACE_QUERY = v.object({
  cursor: v.pipe(
    cursor,
    v.check((place) => !place || (Number.isSafeInteger(place.value) && place.value >= 0), BAD_CURSOR),
  ),
});

/** Other fields have always been ignored, but these would turn a mute or a resolving into a stronger one. */
const MISSPELT = Object.fromEntries(
  Object.entries({
    until: ['untill', 'till', 'for', 'duration', 'mutedUntil', 'muteUntil'],
    forEvents: ['forevents', 'for_events', 'forEvent', 'events'],
    inNextRelease: ['nextRelease', 'next_release', 'in_next_release', 'innextrelease'],
  }).flatMap(([meant, names]) => names.map((name) => [name, v.optional(v.never(`is not known; write "${meant}"`))])),
) as Record<never, never>;

/** The body of `PATCH /api/issues/:id`. */
export const CHANGE = v.object({
  ...MISSPELT,
  state: v.optional(chosenState),
  inNextRelease: v.optional(v.boolean('must be true or false')),
  until: v.optional(time(1)),
  forEvents: v.optional(v.pipe(v.number(BAD_EVENTS), v.safeInteger(BAD_EVENTS), v.minValue(1, BAD_EVENTS))),
  note: v.optional(
    v.pipe(
      v.nullable(v.string('must be text'), ''),
      v.maxLength(MAX_NOTE, 'must have at most 10,000 characters'),
      v.trim(),
    ),
  ),
  previousNote: v.optional(v.pipe(v.nullable(v.string('must be text'), ''), v.trim())),
});

const ids = v.pipe(
  v.array(text, 'must be a list of issue ids'),
  v.maxLength(MAX_IDS, `must hold at most ${MAX_IDS} ids`),
);

/** The body of `PATCH /api/issues`. */
export const BULK_CHANGE = v.object({ ids, ...CHANGE.entries });

/** The body of `POST /api/issues/merge`. */
export const MERGE = v.object({
  ids: v.pipe(
    ids,
    v.check((given) => new Set(given).size > 1, 'must name at least two different issues'),
  ),
});

/** The body of `POST /api/issues/unmerge`. */
export const UNMERGE = v.object({ ids: v.pipe(ids, v.minLength(1, 'must name an issue')) });

/** The body of `POST /api/session`. */
export const SIGN_IN = v.object({ token: v.pipe(text, v.trim()) });

/** The query of `POST /api/sourcemaps`. */
export const UPLOAD_QUERY = v.object({ release: v.optional(text), path: v.optional(text) });
