import type { Contender } from '../../harness/race.ts';

/** How many calls stand between a contender and its work. It is also V8's default limit on frames. */
export const DEPTH = 10;

// The latest results stay reachable, so that the compiler cannot leave out making them.
const kept = new Array<Error>(64);

/** Runs `make` under `DEPTH` calls. The loop is at the bottom, so the descent itself is not what is measured. */
export function atDepth(make: (id: number) => Error): Contender {
  return (times) => descend(DEPTH, make, times);
}

function descend(depth: number, make: (id: number) => Error, times: number): void {
  if (depth > 1) return descend(depth - 1, make, times);
  for (let turn = 0; turn < times; turn++) {
    // The same few ids for all: a faster contender would otherwise reach numbers whose text V8 has not cached.
    const id = turn % kept.length;
    kept[id] = make(id);
  }
}
