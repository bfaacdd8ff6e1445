/** Does the measured work `times` times over. */
export type Contender = (times: number) => void;

/** One contender's nanoseconds for a single piece of work, round by round. */
export type Samples = readonly number[];

/** How long to measure. */
export interface Schedule {
  rounds: number;
  /** A turn lasts at least this long. */
  turnMs: number;
}

const WARM_UP_MS = 100;

/** Gives every contender one short turn a round, so that the machine's changing load falls on all of them alike. */
export function race<Name extends string>(
  contenders: Record<Name, Contender>,
  { rounds, turnMs }: Schedule,
): Record<Name, Samples> {
  const lanes = Object.entries<Contender>(contenders).map(([name, run]) => {
    return { name, run, times: calibrate(run, turnMs), samples: [] as number[] };
  });
  for (let round = 0; round < rounds; round++) {
    // Shuffled, so that none always pays for the same neighbour's garbage.
    for (const { run, times, samples } of shuffled(lanes)) samples.push((cpuMs(run, times) * 1e6) / times);
  }
  return Object.fromEntries(lanes.map(({ name, samples }): [string, Samples] => [name, samples])) as Record<
    Name,
    Samples
  >;
}

/** Warms a contender up, and returns how many repetitions fill a turn. */
function calibrate(run: Contender, turnMs: number): number {
  let times = 1;
  for (let spent = 0, last = 0; spent < WARM_UP_MS || last < turnMs; spent += last) {
    last = cpuMs(run, times);
    if (last < turnMs) times = Math.ceil(times * 1.5);
  }
  return times;
}

/** CPU time rather than the clock's, which also runs while another process has the core. */
function cpuMs(run: Contender, times: number): number {
  const before = process.cpuUsage();
  run(times);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

function shuffled<T>(items: readonly T[]): T[] {
  return items
    .map((item) => ({ item, place: Math.random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}
