import type { Alert, Issue } from '../store/issue.ts';
import { HOUR } from '../store/limits.ts';
import type { Store } from '../store/store.ts';

/** An hour is high with this many occurrences, if that is this many times the mean of the hours before. */
const FEWEST = 20;
const FACTOR = 5;
const USUAL_HOURS = 24;

/** The hour before the present one is announced too, since a jump may come in its last seconds. */
const RECENT_HOURS = 2;

/** The hours that are gone through to tell whether a jump is still going on, and those that they are compared with. */
const HOURS = 2 * USUAL_HOURS + RECENT_HOURS;

/** The hour in which a rate has jumped. */
export interface Spike {
  hour: number;
  count: number;
  usual: number;
}

/** A jump that is going on: the count below which it has ended, and its highest hour. */
interface Jump {
  start: Spike;
  floor: number;
  peak: number;
}

/**
 * Finds a jump that has just begun, in an issue's hourly counts, which end with the present hour. It lasts until the
 * count has fallen well back, and meanwhile only a jump from its own height is another. Within its first hour an issue
 * is new, and has no usual rate.
 */
export function findSpike(counts: readonly number[], firstSeen: number, now: number): Spike | undefined {
  const present = Math.floor(now / HOUR);
  let latest: Spike | undefined;
  let jump: Jump | undefined;
  for (let index = USUAL_HOURS; index < counts.length; index++) {
    const [hour, count] = [present + 1 - counts.length + index, counts[index]!];
    const before = counts.slice(index - USUAL_HOURS, index);
    const usual = before.reduce((sum, each) => sum + each, 0) / Math.min(USUAL_HOURS, hour - firstSeen / HOUR);
    const threshold = Math.max(FEWEST, FACTOR * usual);
    const isKnown = firstSeen < hour * HOUR && Math.min(now, (hour + 1) * HOUR) - firstSeen >= HOUR;
    // As with a job that fails every few hours.
    const isHabit = before.filter((each) => each >= count * 0.8).length >= 2;
    // A jump's first hour is only a part of one, and so no measure of its height.
    const isAnother = !jump || (hour > jump.start.hour + 1 && count >= FACTOR * jump.peak);
    if (isKnown && count >= threshold && isAnother && !isHabit) {
      latest = { hour, count, usual };
      jump = { start: latest, floor: threshold / 2, peak: count };
    } else if (jump) jump = count < jump.floor ? undefined : { ...jump, peak: Math.max(jump.peak, count) };
  }
  return latest && latest.hour > present - RECENT_HOURS ? latest : undefined;
}

const isWatched = ({ state }: Issue): boolean => state === 'open' || state === 'regressed';

/** The alerts for the jumps that have not been announced, counting what happened in some environments or in all. */
export async function listSpikes(
  store: Store,
  environments: readonly string[] | undefined,
  now: number,
): Promise<Alert[]> {
  const from = (Math.floor(now / HOUR) + 1 - HOURS) * HOUR;
  const alerts = new Map<string, Alert>();
  for (const environment of environments ?? [undefined]) {
    const recent = await store.matchIssues({ environment, since: from + (HOURS - RECENT_HOURS) * HOUR });
    const ids = recent.flatMap(({ id, count }) => (count >= FEWEST ? id : []));
    if (ids.length === 0) continue;
    const series = await store.countOverTime(ids, from, HOUR, HOURS, { environment });
    const spikes = (await store.matchIssues({ environment }, ids)).flatMap(({ id, firstSeen }) => {
      const spike = findSpike(series[id]!, firstSeen, now);
      return spike ? { ...spike, id } : [];
    });
    for (const issue of (await store.getIssues(spikes.map(({ id }) => id))).filter(isWatched)) {
      const { hour, count, usual } = spikes.find(({ id }) => id === issue.id)!;
      const key = `spike:${issue.id}:${hour}`;
      alerts.set(key, { key, change: 'spike', issue, rate: { count, usual: Math.round(usual * 10) / 10 } });
    }
  }
  for (const key of await store.findAlerted([...alerts.keys()])) alerts.delete(key);
  return [...alerts.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}
