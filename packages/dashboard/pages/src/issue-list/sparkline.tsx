import type { VNode } from 'preact';
import { counted } from '../text/quantities.ts';

/** A day's events, a bar an hour. */
export function Sparkline({ counts }: { counts: number[] }): VNode {
  const most = Math.max(1, ...counts);
  const total = counts.reduce((sum, count) => sum + count, 0);
  return (
    <svg
      class="trend"
      viewBox={`0 0 ${counts.length * 5} 28`}
      role="img"
      aria-label={`${counted(total, 'event')} in 24 hours`}
    >
      {counts.map((count, hour) => {
        const height = count ? 3 + (25 * count) / most : 1;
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
