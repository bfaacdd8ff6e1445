import type { VNode } from 'preact';
import { USER_KEYS } from '../../../src/store/rules/user-keys.ts';
import type { IssueDetail, Spread } from '../api/shapes.ts';
import { facetLink, listLink } from '../navigation/links.ts';
import { counted } from '../text/quantities.ts';

/** Who and what an issue affects. Keys that vary and repeat say the most, so they lead. */
export function Spreads({ issue }: { issue: IssueDetail }): VNode {
  const { spread: spreads, spreadOver, countedOnly, count, matched } = issue;
  /** How many events the context is from. */
  const known = spreadOver ?? count - countedOnly;
  const weight = ({ of, distinct, total }: Spread): number => {
    if (of === 'release') return Infinity;
    // A value that never repeats, such as a request's id, says nothing about the issue.
    return distinct > 1 && distinct === total ? 0 : distinct;
  };
  return (
    <section class="card">
      <h2>Who and what it affects</h2>
      {countedOnly > 0 && (
        <p class="hint">
          {countedOnly.toLocaleString('en')} of all {counted(count, 'event')} were only counted, so their context and
          users are unknown.
        </p>
      )}
      {spreadOver !== undefined && spreadOver < (matched?.count ?? 0) && (
        <p class="quiet">Context is from the latest {counted(spreadOver, 'kept event')}.</p>
      )}
      {spreads
        .toSorted((a, b) => weight(b) - weight(a))
        .map((spread) => (
          <SpreadBars key={`${spread.of} ${spread.key}`} spread={spread} known={known} />
        ))}
    </section>
  );
}

/** The commonest values of one key, each a link to the issues that share it. How many users there are is said above. */
function SpreadBars({ spread, known }: { spread: Spread; known: number }): VNode {
  const { of, key, total, distinct, capped, values } = spread;
  const showsDistinct = distinct > 1 && !(capped && USER_KEYS.includes(key));
  const notes = [
    showsDistinct && (capped ? `at least ${distinct} values` : counted(distinct, 'value')),
    // The shares are of these alone.
    of === 'context' && total < known && `in ${total.toLocaleString('en')} of ${counted(known, 'event')}`,
  ];
  return (
    <div class="spread">
      <div class="row spaced">
        <h3>{key}</h3>
        <span class="quiet">{notes.filter(Boolean).join(', ')}</span>
      </div>
      {values.map(({ value, count }) => (
        <a
          key={value}
          href={of === 'context' ? facetLink(key, value) : listLink({ [of]: value })}
          title={`${value}: ${count.toLocaleString('en')} of ${counted(total, 'event')}`}
        >
          <i style={{ width: `${(100 * count) / total}%` }} />
          <code>{value || '""'}</code>
          <span>{Math.round((100 * count) / total) || '<1'}%</span>
        </a>
      ))}
    </div>
  );
}
