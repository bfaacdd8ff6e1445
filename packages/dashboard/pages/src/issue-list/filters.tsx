import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { IssueList, Overview } from '../api/shapes.ts';
import { Choice } from '../controls/choice.tsx';
import { here } from '../navigation/links.ts';
import { currentEntry, navigate } from '../navigation/location.ts';
import { useKeys } from '../navigation/use-keys.ts';
import { StateTabs } from './state-tabs.tsx';
import { TimeFilter } from './time-filter.tsx';

const FILTERS = [
  ['service', 'Service', 'services'],
  ['environment', 'Environment', 'environments'],
  ['release', 'Release', 'releases'],
] as const;
const SORTS: [string, string][] = [
  ['', 'Last seen'],
  ['firstSeen', 'Newest'],
  ['count', 'Most events'],
  ['users', 'Most users'],
];

interface Props {
  query: URLSearchParams;
  overview?: Overview;
  counts?: IssueList['states'];
}

/** The tabs, the search box, the filters and the order. Each applies what is typed, so that they all match the rows. */
export function Filters({ query, overview, counts }: Props): VNode {
  const box = useRef<HTMLInputElement>(null);
  const words = query.get('q') ?? '';
  // Only going somewhere writes to the box, so that a live update leaves half-typed words alone.
  useLayoutEffect(() => {
    box.current!.value = words;
  }, [currentEntry().key]);
  useKeys({ '/': () => box.current?.focus() });
  const apply = (changes = {}): void => navigate(here({ q: box.current!.value.trim(), cursor: null, ...changes }));
  // One list of releases serves both questions: what happened in a release, and what began in it.
  const isFirstRelease = query.has('firstRelease') && !query.has('release');
  const nameOf = (name: string): string => (name === 'release' && isFirstRelease ? 'firstRelease' : name);
  const release = query.get(nameOf('release'));

  return (
    <>
      <StateTabs current={query.get('state') ?? 'open'} counts={counts} onChoose={(state) => apply({ state })} />
      <form
        class="row filters"
        role="search"
        onSubmit={(event) => {
          event.preventDefault();
          apply();
        }}
      >
        <input
          ref={box}
          type="search"
          aria-label="Search issues"
          placeholder="Words, userId:42, -service:noisy, or a trace or error id"
          onInput={(event) => {
            if (words && !event.currentTarget.value) apply();
          }}
        />
        {FILTERS.map(([name, label, known]) => (
          <Choice
            key={name}
            label={label}
            value={query.get(nameOf(name)) ?? ''}
            onChoose={(value) => apply({ [nameOf(name)]: value })}
            options={[
              ['', `All ${known}`],
              ...(overview?.[known] ?? []).map((value): [string, string] => [value, value]),
            ]}
          />
        ))}
        {release && (
          <label class="row">
            <input
              type="checkbox"
              checked={isFirstRelease}
              onChange={() =>
                apply(isFirstRelease ? { release, firstRelease: null } : { release: null, firstRelease: release })
              }
            />
            New in this release
          </label>
        )}
        <TimeFilter query={query} onChange={apply} />
        <Choice label="Sort by" value={query.get('sort') ?? ''} options={SORTS} onChoose={(sort) => apply({ sort })} />
      </form>
    </>
  );
}
