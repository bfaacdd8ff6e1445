import type { Alert, Outline } from '../store/issue.ts';
import { HOUR } from '../store/limits.ts';
import type { Store } from '../store/store.ts';

/** An hour is high with this many occurrences, if that is this many times the mean of the hours before. */
const FEWEST = 20;
const FACTOR = 5;
const USUAL_HOURS = 24;

/** The hour before the present one is judged too, since a jump may come in its last seconds. */
const JUDGED_HOURS = 2;
const HOURS = USUAL_HOURS + JUDGED_HOURS + 1;

/** The hour in which a rate has jumped. */
export interface Spike {
  hour: number;
  count: number;
  usual: number;
}

/**
 * Finds the latest jump in an issue's hourly counts, which end with the present hour. A jump lasts while the hours stay
 * high, and so counts once. Within its first hour an issue is new, and has no usual rate.
 */
export function findSpike(counts: readonly number[], firstSeen: number, now: number): Spike | undefined {
  const firstHour = Math.floor(now / HOUR) + 1 - counts.length;
  function highAt(index: number): Spike | undefined {
    const hour = firstHour + index;
    const isKnown = Math.min(now, (hour + 1) * HOUR) - firstSeen >= HOUR && firstSeen < hour * HOUR;
    const before = counts.slice(Math.max(0, index - USUAL_HOURS), index).reduce((sum, count) => sum + count, 0);
    const usual = before / Math.min(USUAL_HOURS, hour - firstSeen / HOUR);
    const count = counts[index] ?? 0;
    return isKnown && count >= FEWEST && count >= FACTOR * usual ? { hour, count, usual } : undefined;
  }
  const judged = Array.from({ length: JUDGED_HOURS }, (_, back) => counts.length - 1 - back);
  const start = judged.find((index) => highAt(index) && !highAt(index - 1));
  return start === undefined ? undefined : highAt(start);
}

const isWatched = ({ state }: Outline): boolean => state === 'open' || state === 'regressed';

/** The alerts for the jumps that have not been announced, counting what happened in some environments or in all. */
export async function listSpikes(
  store: Store,
  environments: readonly string[] | undefined,
  now: number,
): Promise<Alert[]> {
  const from = (Math.floor(now / HOUR) + 1 - HOURS) * HOUR;
  const alerts = new Map<string, Alert>();
  for (const environment of environments ?? [undefined]) {
    const recent = await store.matchIssues({ environment, since: from + (HOURS - JUDGED_HOURS) * HOUR });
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
      alerts.set(key, { key, change: 'spike', issue, rate: { count, usual } });
    }
  }
  for (const key of await store.findAlerted([...alerts.keys()])) alerts.delete(key);
  return [...alerts.values()].sort((a, b) => (a.key < b.key ? -1 : 1));
}
