import type { VNode } from 'preact';
import type { Spread } from '../api/shapes.ts';
import { SpreadBars } from './spread-bars.tsx';

/** Who and what an issue affects. Keys that vary and repeat say the most, so they lead. */
export function Spreads({ spreads }: { spreads: Spread[] }): VNode {
  const weight = ({ of, distinct, total }: Spread): number => {
    if (of === 'release') return Infinity;
    // A value that never repeats, such as a request's id, says nothing about the issue.
    return distinct > 1 && distinct === total ? 0 : distinct;
  };
  return (
    <section class="card">
      <h2>Who and what it affects</h2>
      {spreads
        .toSorted((a, b) => weight(b) - weight(a))
        .map((spread) => (
          <SpreadBars key={`${spread.of} ${spread.key}`} spread={spread} />
        ))}
    </section>
  );
}
