import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Overview } from '../api/shapes.ts';
import { Choice } from '../controls/choice.tsx';
import { here } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { useKeys } from '../navigation/use-keys.ts';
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

/** The search box, the filters and the order. */
export function Filters({ query, overview }: { query: URLSearchParams; overview?: Overview }): VNode {
  const box = useRef<HTMLInputElement>(null);
  const words = query.get('q') ?? '';
  // Only a new URL writes to the box, so that a live update leaves half-typed words alone.
  useLayoutEffect(() => {
    box.current!.value = words;
  }, [words]);
  useKeys({ '/': () => box.current?.focus() });
  const apply = (changes = {}): void => navigate(here({ q: box.current!.value.trim(), cursor: null, ...changes }));
  // One list of releases serves both questions: what happened in a release, and what began in it.
  const isFirstRelease = query.has('firstRelease') && !query.has('release');
  const nameOf = (name: string): string => (name === 'release' && isFirstRelease ? 'firstRelease' : name);
  const release = query.get(nameOf('release'));

  return (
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
  );
}
