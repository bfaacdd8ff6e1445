import type { VNode } from 'preact';
import type { Spread } from '../api/shapes.ts';
import { facetLink, listLink } from '../navigation/links.ts';
import { counted } from '../text/quantities.ts';

/** The commonest values of one key, each a link to the issues that share it. */
export function SpreadBars({ spread: { of, key, total, distinct, capped, values } }: { spread: Spread }): VNode {
  return (
    <div class="spread">
      <div class="row spaced">
        <h3>{key}</h3>
        {distinct > 1 && <span class="quiet">{capped ? `${distinct}+ values` : counted(distinct, 'value')}</span>}
      </div>
      {values.map(({ value, count }) => (
        <a
          key={value}
          href={of === 'context' ? facetLink(key, value) : listLink({ [of]: value })}
          title={`${value}: ${counted(count, 'event')}`}
        >
          <i style={{ width: `${(100 * count) / total}%` }} />
          <code>{value || '""'}</code>
          <span>{Math.round((100 * count) / total) || '<1'}%</span>
        </a>
      ))}
    </div>
  );
}
