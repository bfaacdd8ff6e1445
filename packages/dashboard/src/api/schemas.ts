import * as v from 'valibot';
import type { Place } from '../store/issue.ts';

const MAX_LIMIT = 200;
const MAX_IDS = 500;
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

/** The query of `GET /api/issues`. */
export const LIST_QUERY = v.object({
  q: v.optional(text, ''),
  state: v.optional(
    v.pipe(
      v.string(),
      v.transform((states) => states.split(',').map((state) => state.trim())),
      v.array(oneOf('open', 'regressed', 'resolved', 'muted')),
    ),
  ),
  service: v.optional(text),
  environment: v.optional(text),
  release: v.optional(text),
  sort: v.optional(oneOf('lastSeen', 'firstSeen', 'count'), 'lastSeen'),
  limit,
  cursor,
});

/** The query of `GET /api/issues/:id`. */
export const DETAIL_QUERY = v.object({ range: v.optional(oneOf('24h', '7d', '30d'), '24h') });

/** The query of `GET /api/issues/:id/events`. */
export const EVENTS_QUERY = v.object({ order: v.optional(oneOf('newest', 'oldest'), 'newest'), limit, cursor });

/** The path of `GET /api/traces/:traceId`. */
export const TRACE_PATH = v.object({
  traceId: v.pipe(v.string(), v.regex(/^[\da-f]{32}$/i, 'must be 32 hex digits'), v.toLowerCase()),
});

/** The body of `PATCH /api/issues/:id`. */
export const CHANGE = v.object({ state: chosenState });

const ids = v.pipe(
  v.array(text, 'must be a list of issue ids'),
  v.maxLength(MAX_IDS, `must hold at most ${MAX_IDS} ids`),
);

/** The body of `PATCH /api/issues`. */
export const BULK_CHANGE = v.object({ ids, state: chosenState });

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
