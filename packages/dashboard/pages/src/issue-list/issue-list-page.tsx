import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { formatPair, parsePair } from '../../../src/triage/parse-search.ts';
import type { Overview } from '../api/shapes.ts';
import { Notice } from '../controls/notice.tsx';
import { Pending } from '../controls/pending.tsx';
import { FILTERS, filterOf, issueLink, traceLink } from '../navigation/links.ts';
import { currentEntry, navigate } from '../navigation/location.ts';
import { useTitle } from '../navigation/use-title.ts';
import { EraseMatches } from './erase-matches.tsx';
import { Filters } from './filters.tsx';
import { IssueTable } from './issue-table.tsx';
import { NoMatches } from './no-matches.tsx';
import { Paging } from './paging.tsx';
import { Setup } from './setup.tsx';
import { useRows } from './use-rows.ts';

interface Props {
  query: URLSearchParams;
  overview?: Overview;
  trouble?: string;
}

/** The list of issues, as the URL filters, sorts and pages it. */
export function IssueListPage({ query, overview, trouble }: Props): VNode {
  const state = query.get('state') ?? 'open';
  const asked = new URLSearchParams([...query].filter(([name]) => [...FILTERS, 'sort', 'cursor'].includes(name)));
  if (state !== 'all') asked.set('state', state);
  const list = useRows(asked);
  const { data, error, stale } = list;
  const { key } = currentEntry();
  const [outcome, setOutcome] = useState<{ key: string; text?: string }>();
  const filter = filterOf(query);
  const filtered = filter.size > 0;
  const q = query.get('q') ?? '';
  const pair = parsePair(q);
  // Those name nobody, and count expired events, which no erasure takes.
  const erasable = pair && !FILTERS.includes(pair[0]) && formatPair(...pair);
  const problem = error ? `Not updating. ${error.message}` : trouble;
  const total = Object.values(data?.states ?? {}).reduce((sum, count) => sum + count, 0);
  useTitle('Issues');

  const found = stale ? undefined : data?.found;
  useLayoutEffect(() => {
    const link = found && (found.issueId ? issueLink(found.issueId, found.eventId) : traceLink(found.traceId!));
    if (link) navigate(link, { replaces: true });
  }, [found]);

  if (data && !stale && total === 0 && !filtered) return <Setup isFirst overview={overview} trouble={problem} />;

  function changed(text?: string): void {
    setOutcome({ key, text });
    list.placeAnew();
  }
  const results = (): VNode => {
    if (!data || stale) return <Pending of={list} what="list" />;
    if (data.rows.length > 0) return <IssueTable issues={data.rows} filter={filter} onChanged={changed} />;
    if (filtered) return <NoMatches q={q} state={state} elsewhere={total} />;
    return (
      <Notice title={`No ${state === 'all' || asked.has('cursor') ? 'more' : state} issues`}>
        <p>They will appear here as they happen.</p>
      </Notice>
    );
  };

  return (
    <>
      <div class="row spaced">
        <h1>Issues</h1>
        {data && (
          <span role="status" class={problem ? 'danger' : 'live'}>
            {problem ?? 'Live'}
          </span>
        )}
      </div>
      <Filters query={query} overview={overview} counts={data?.states} />
      <p role="status" class="outcome">
        {outcome?.key === key && outcome.text}
      </p>
      {results()}
      <div class="row spaced paging">
        <span class="quiet keys">
          <kbd>/</kbd> search <kbd>j</kbd> <kbd>k</kbd> move <kbd>x</kbd> select <kbd>Enter</kbd> open
        </span>
        {erasable && <EraseMatches key={erasable} q={erasable} onErased={list.placeAnew} />}
        <Paging list={list} isFirst={!asked.has('cursor')} />
      </div>
    </>
  );
}
