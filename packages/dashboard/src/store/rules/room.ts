import { DAY, LIMITS } from '../limits.ts';
import { byService } from './services.ts';

/** What one issue takes of a store. */
export interface Usage {
  id: string;
  service: string;
  count: number;
  lastSeen: number;
  /** Whether somebody has resolved or muted it. */
  isChosen: boolean;
  /** The bytes of its own rows. */
  bytes: number;
  /** How many of its events are kept, and the bytes of each with its spans. */
  events: number;
  eventBytes: number;
}

/** What a service gives up of the issues that it keeps. */
export interface Cut<Issue = Usage> {
  /** Those of them that have events to spare. */
  issues: Issue[];
  /** How many samples each keeps of its old events. */
  samples: number;
  /** How many bytes of their oldest events go. */
  excess: number;
}

/** What has to go, for the rest to fit. */
export interface Plan<Issue = Usage> {
  removed: Issue[];
  cuts: Cut<Issue>[];
}

/** An issue's first and latest event go only with it. */
const FEWEST = 2;

/** How much of the room issues may fill with those two, before whole issues go rather than other issues' events. */
const ISSUES_SHARE = 3 / 4;

/** The part of a service's share that goes to its latest issues, so that a new one stays until somebody has heard of it. */
const LATEST_SHARE = 1 / 10;

/** An issue that no cut brings within a fair share goes whole, unless it takes less than this part of the store. */
const NEVER_TOO_LARGE = 1 / 50;

const sum = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((total, item) => total + of(item), 0);
const withEvents = (most: number) => (issue: Usage) => issue.bytes + Math.min(issue.events, most) * issue.eventBytes;
const whole = withEvents(Infinity);
const least = withEvents(FEWEST);

/** Issues that have been silent longest go first, and a flood's errors, each seen once, before those that recur. */
function worth({ lastSeen, count, isChosen }: Usage): number {
  return lastSeen + (count > 1 ? 7 * DAY : 0) + (isChosen ? 30 * DAY : 0);
}

/** The issues that fit with their fewest events, taken in order. One that is too large keeps no later one out. */
function fitting<Issue extends Usage>(issues: Iterable<Issue>, bytes: number): Issue[] {
  let room = bytes;
  return [...issues].filter((issue) => {
    const fits = least(issue) <= room;
    if (fits) room -= least(issue);
    return fits;
  });
}

/** The most that each may have, if those who want less get what they want. */
function fairLevel(wants: number[], bytes: number): number {
  let room = bytes;
  for (const [index, want] of wants.toSorted((a, b) => a - b).entries()) {
    const level = room / (wants.length - index);
    if (want > level) return Math.max(0, level);
    room -= want;
  }
  return Infinity;
}

/** What a service keeps of its issues, the foremost first, within its share. */
function cutService<Issue extends Usage>(issues: Issue[], share: number): Cut<Issue> & { kept: Issue[] } {
  const spare = sum(issues, whole) - sum(issues, least);
  const latest = fitting(
    issues.toSorted((a, b) => b.lastSeen - a.lastSeen),
    share * LATEST_SHARE,
  );
  const room = Math.max(share * ISSUES_SHARE, share - spare, least(issues[0]!));
  const kept = fitting(new Set([issues[0]!, ...latest, ...issues]), room);
  // Samples may have half of what is left, so that recent events keep the rest.
  const hasRoomForSamples = sum(kept, withEvents(LIMITS.samples)) <= (share + sum(kept, least)) / 2;
  const samples = hasRoomForSamples ? LIMITS.samples : FEWEST;
  return { kept, issues: kept.filter(({ events }) => events > samples), samples, excess: sum(kept, whole) - share };
}

/** The issues of each service that may keep any, the foremost first. */
function contenders<Issue extends Usage>(usage: readonly Issue[], bytes: number): Issue[][] {
  const servicesOf = (issues: Issue[]): Issue[][] => [...byService(issues, ({ service }) => service).values()];
  const ranked = usage.toSorted((a, b) => worth(b) - worth(a));
  const wants = servicesOf(ranked).map((issues) => sum(issues, whole));
  const largest = Math.max(fairLevel(wants, bytes), bytes * NEVER_TOO_LARGE);
  const services = servicesOf(ranked.filter((issue) => least(issue) <= largest));
  // Each service keeps its foremost issue, unless the flood is one of services.
  const foremost = services.map((issues) => issues[0]!);
  const staying = new Set(sum(foremost, least) <= bytes ? foremost : fitting(foremost, bytes * ISSUES_SHARE));
  // No size is so small that it empties the store.
  return staying.size > 0 ? services.filter((issues) => staying.has(issues[0]!)) : [ranked.slice(0, 1)];
}

/** Decides what goes for issues to fit in `bytes`. A service loses nothing while it uses less than an equal share. */
export function planRoom<Issue extends Usage>(usage: readonly Issue[], bytes: number): Plan<Issue> {
  if (usage.length === 0 || sum(usage, whole) <= bytes) return { removed: [], cuts: [] };
  const services = contenders(usage, bytes);
  const floorOf = (issues: Usage[]): number => least(issues[0]!);
  const wantOf = (issues: Usage[]): number => sum(issues, whole) - floorOf(issues);
  const level = fairLevel(services.map(wantOf), bytes - sum(services, floorOf));

  const cuts = services
    .filter((issues) => wantOf(issues) > level)
    .map((issues) => cutService(issues, floorOf(issues) + level));
  const kept = new Set(
    [...services.filter((issues) => wantOf(issues) <= level), ...cuts.map((cut) => cut.kept)].flat(),
  );
  return {
    removed: usage.filter((issue) => !kept.has(issue)),
    cuts: cuts.filter(({ issues, excess }) => issues.length > 0 && excess > 0),
  };
}
