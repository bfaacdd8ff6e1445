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

const sum = <Item>(items: readonly Item[], of: (item: Item) => number): number =>
  items.reduce((total, item) => total + of(item), 0);
const withEvents = (most: number) => (issue: Usage) => issue.bytes + Math.min(issue.events, most) * issue.eventBytes;
const whole = withEvents(Infinity);
const least = withEvents(FEWEST);

/** Issues that have been silent longest go first, and a flood's errors, each seen once, before those that recur. */
function worth({ lastSeen, count, isChosen }: Usage): number {
  return lastSeen + (count > 1 ? 7 * DAY : 0) + (isChosen ? 30 * DAY : 0);
}

/** How many of the first issues fit with their fewest events. One always does. */
function fitting(issues: readonly Usage[], bytes: number): number {
  let room = bytes;
  for (const [index, issue] of issues.entries()) {
    room -= least(issue);
    if (room < 0) return Math.max(1, index);
  }
  return issues.length;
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

function cutService<Issue extends Usage>(issues: Issue[], share: number): { removed: Issue[]; cut: Cut<Issue> } {
  const spare = sum(issues, whole) - sum(issues, least);
  const kept = issues.slice(0, fitting(issues, Math.max(share * ISSUES_SHARE, share - spare)));
  const excess = sum(kept, whole) - share;
  // Samples may have half of what is left, so that recent events keep the rest.
  const hasRoomForSamples = sum(kept, withEvents(LIMITS.samples)) <= (share + sum(kept, least)) / 2;
  const samples = hasRoomForSamples ? LIMITS.samples : FEWEST;
  const cut = { issues: kept.filter(({ events }) => events > samples), samples, excess };
  return { removed: issues.slice(kept.length), cut };
}

/** Decides what goes for issues to fit in `bytes`. A service loses nothing while it uses less than an equal share. */
export function planRoom<Issue extends Usage>(usage: readonly Issue[], bytes: number): Plan<Issue> {
  if (sum(usage, whole) <= bytes) return { removed: [], cuts: [] };
  const ranked = usage.toSorted((a, b) => worth(b) - worth(a));
  const all = [...byService(ranked, ({ service }) => service).values()];
  // Each service keeps its foremost issue, unless the flood is one of services.
  const foremost = all.map((issues) => issues[0]!);
  const services = all.slice(0, fitting(foremost, bytes * ISSUES_SHARE));
  const floorOf = (issues: Usage[]): number => least(issues[0]!);
  const wantOf = (issues: Usage[]): number => sum(issues, whole) - floorOf(issues);
  const level = fairLevel(services.map(wantOf), bytes - sum(services, floorOf));

  const plans = services.flatMap((issues) =>
    wantOf(issues) > level ? cutService(issues, floorOf(issues) + level) : [],
  );
  return {
    removed: [...all.slice(services.length), ...plans.map(({ removed }) => removed)].flat(),
    cuts: plans.map(({ cut }) => cut).filter(({ issues, excess }) => issues.length > 0 && excess > 0),
  };
}
