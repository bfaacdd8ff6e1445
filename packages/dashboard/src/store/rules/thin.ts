/** Picks at most `keep` (two or more) of some items sorted by time: the first, the last, and a spread between them. */
export function thin<Item extends { time: number }>(items: readonly Item[], keep: number): Item[] {
  const kept = [...items];
  const gapWithout = (index: number): number => kept[index + 1]!.time - kept[index - 1]!.time;
  while (kept.length > keep) {
    let closest = 1;
    for (let index = 2; index < kept.length - 1; index++) {
      if (gapWithout(index) < gapWithout(closest)) closest = index;
    }
    kept.splice(closest, 1);
  }
  return kept;
}
