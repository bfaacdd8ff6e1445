import type { VNode } from 'preact';
import { counted } from '../text/quantities.ts';

/** On a quiet page too, a few events are a low bar. */
const LEAST_SCALE = 100;

/** A day's events, a bar an hour. All rows share one scale, by square roots so that a storm flattens no other. */
export function Sparkline({ counts, busiest }: { counts: number[]; busiest: number }): VNode {
  const most = Math.max(LEAST_SCALE, busiest);
  const total = counts.reduce((sum, count) => sum + count, 0);
  return (
    <svg
      class="trend"
      viewBox={`0 0 ${counts.length * 5} 28`}
      role="img"
      aria-label={`${counted(total, 'event')} in 24 hours`}
    >
      {counts.map((count, hour) => {
        const height = count ? 2 + 26 * Math.sqrt(count / most) : 1;
        return (
          <rect
            key={hour}
            class={count ? 'some' : 'none'}
            x={hour * 5}
            y={28 - height}
            width="3.5"
            height={height}
            rx="0.5"
          />
        );
      })}
    </svg>
  );
}
