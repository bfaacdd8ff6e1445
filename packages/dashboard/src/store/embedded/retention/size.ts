import { HOUR, LIMITS } from '../../limits.ts';
import { planRoom, type Cut } from '../../rules/room.ts';
import type { Run, Work } from './run.ts';
import {
  eventsIn,
  expireChoices,
  expireMap,
  expireSpans,
  expireTombstones,
  retireEvents,
  thinSamples,
} from './steps.ts';
import { ROW_BYTES, measureUsage, type RowUsage } from './usage.ts';

/** The most of a full store that may go to what belongs to no issue. */
const SHARES = { maps: 1 / 2, waitingSpans: 1 / 4, tombstones: 1 / 20 };

/** A full store is cut to this part of its size, so that it is not measured again at once. */
const CUT_TO = 0.95;

/** Exporters send spans and logs apart, so a full store still tries to let spans wait this long for their error. */
const SHORTEST_WAIT = 60_000;

/** Sizes are estimates, so a cut may fall short. */
const MOST_ROUNDS = 8;

const WAITING_BYTES = `SELECT total(length(body) + ${ROW_BYTES.span}) FROM spans WHERE waits_from IS NOT NULL`;
const TOMBSTONE_BYTES = `SELECT count(*) * ${ROW_BYTES.tombstone} FROM tombstones`;
const MAP_BYTES = 'SELECT total(length(body)) FROM maps';
const BY_AGE = `
  SELECT n, issue, ages_from FROM events WHERE ages_from >= ?1 AND (ages_from > ?1 OR n > ?2) ORDER BY ages_from, n LIMIT ?3`;

/** Has a step take the oldest of some rows, as many as make them too large for their share. */
function* trim(run: Run, counted: string, bytes: number, share: number, step: (most: number) => boolean): Work {
  let surplus = bytes > share ? Math.ceil(run.db.number(counted) * (1 - share / bytes)) : 0;
  while (surplus > 0) {
    surplus -= yield* run.step((most) => (step(Math.min(most, surplus)) ? most : Infinity));
  }
}

/** Frees what is missed least, and gives the bytes that then belong to no issue. */
function* trimOthers(run: Run, bytes: number): Work<number> {
  const { db, now } = run;
  const isFull = (): boolean => db.usedBytes() > bytes;
  const isNearlyFull = (): boolean => db.usedBytes() > bytes * CUT_TO;
  yield* run.repeat((most) => isNearlyFull() && expireSpans(db, now - SHORTEST_WAIT, most));
  yield* run.repeat((most) => isNearlyFull() && expireTombstones(db, now - HOUR, most));
  yield* run.repeat((most) => isNearlyFull() && expireChoices(db, LIMITS.choices, most));
  yield* run.repeat(() => isFull() && expireMap(db, bytes * SHARES.maps));
  if (!isFull()) return 0;
  const waiting = 'SELECT count(*) FROM spans WHERE waits_from IS NOT NULL';
  yield* trim(run, waiting, db.number(WAITING_BYTES), bytes * SHARES.waitingSpans, (most) =>
    expireSpans(db, Infinity, most),
  );
  yield* trim(run, 'SELECT count(*) FROM tombstones', db.number(TOMBSTONE_BYTES), bytes * SHARES.tombstones, (most) =>
    expireTombstones(db, Infinity, most),
  );
  return db.number(WAITING_BYTES) + db.number(TOMBSTONE_BYTES) + db.number(MAP_BYTES);
}

/** Takes a service's spare samples, and then its oldest events. */
function* cutEvents(run: Run, { issues, samples, excess }: Cut<RowUsage>): Work {
  const { db, now } = run;
  const eventBytes = new Map(issues.map(({ n, eventBytes }) => [n, eventBytes]));
  const heaviest = issues.reduce((most, { eventBytes }) => Math.max(most, eventBytes), 0);
  let left = excess;
  for (const { n, eventBytes } of samples < LIMITS.samples ? issues : []) {
    for (let lost = 1; lost > 0 && left > 0; left -= lost * eventBytes) {
      lost = yield* run.step((most) => thinSamples(db, n, samples, now, eventsIn(most)));
    }
  }
  for (let [age, n] = [-Infinity, 0]; left > 0;) {
    const { last, losses } = yield* run.step((most) => {
      const wanted = Math.min(eventsIn(most), Math.ceil(left / heaviest));
      const page = db.rows<[n: number, issue: number, age: number]>(BY_AGE, age, n, most);
      const own = page.filter(([, issue]) => eventBytes.has(issue)).slice(0, wanted);
      return { last: own[wanted - 1] ?? page.at(-1), losses: retireEvents(db, own, samples, now) };
    });
    if (!last) return;
    [n, , age] = last;
    for (const [issue, lost] of losses) left -= lost * eventBytes.get(issue)!;
  }
}

/** Deletes until the database's pages fit in `bytes`. */
export function* holdSize(run: Run, bytes: number): Work {
  const { db } = run;
  for (let round = 0; round < MOST_ROUNDS && db.usedBytes() > bytes; round++) {
    const others = yield* trimOthers(run, bytes);
    const used = db.usedBytes();
    if (used <= bytes) return;
    const usage = yield* measureUsage(db);
    // The estimates only say who uses how much of what is really used.
    const estimated = usage.reduce((sum, issue) => sum + issue.bytes + issue.events * issue.eventBytes, 0);
    const { removed, cuts } = planRoom(usage, ((bytes * CUT_TO - others) * estimated) / (used - others));
    if (removed.length + cuts.length === 0) return;
    yield* run.remove(removed.map(({ id }) => id));
    for (const cut of cuts) yield* cutEvents(run, cut);
    // The spans of the events that have gone.
    yield* run.repeat((most) => expireSpans(db, 1, most));
  }
}
