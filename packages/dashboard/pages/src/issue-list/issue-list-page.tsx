import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { parsePair } from '../../../src/triage/parse-search.ts';
import type { IssueList, Overview } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { Notice } from '../controls/notice.tsx';
import { Pending } from '../controls/pending.tsx';
import { FILTERS, filterOf, here, issueLink, traceLink } from '../navigation/links.ts';
import { navigate } from '../navigation/location.ts';
import { useTitle } from '../navigation/use-title.ts';
import { EraseMatches } from './erase-matches.tsx';
import { Filters } from './filters.tsx';
import { FirstSteps } from './first-steps.tsx';
import { IssueTable } from './issue-table.tsx';
import { NoMatches } from './no-matches.tsx';
import { StateTabs } from './state-tabs.tsx';

interface Props {
  query: URLSearchParams;
  overview?: Overview;
  isStoring: boolean;
}

/** The list of issues, as the URL filters, sorts and pages it. */
export function IssueListPage({ query, overview, isStoring }: Props): VNode {
  const state = query.get('state') ?? 'open';
  const asked = new URLSearchParams([...query].filter(([name]) => [...FILTERS, 'sort', 'cursor'].includes(name)));
  if (state !== 'all') asked.set('state', state);
  const list = useApi<IssueList>(`/issues?${asked.toString()}`, LIVE_MS);
  const { data, error, stale } = list;
  const filter = filterOf(query);
  const filtered = filter.size > 0;
  const q = query.get('q') ?? '';
  // Those name nobody, and count expired events, which no erasure takes.
  const isErasable = !FILTERS.includes(parsePair(q)?.[0] ?? 'q');
  const status = isStoring ? 'Live' : 'Not storing';
  useTitle('Issues');

  const found = stale ? undefined : data?.found;
  useLayoutEffect(() => {
    if (found) navigate(found.issueId ? issueLink(found.issueId, found.eventId) : traceLink(found.traceId!), true);
  }, [found]);

  const isEmpty = data && !stale && !Object.values(data.states).some(Boolean);
  if (isEmpty && !filtered) return <FirstSteps needsKey={overview?.ingestKey} />;

  const results = (): VNode => {
    if (!data || stale) return <Pending of={list} what="list" />;
    if (data.issues.length > 0)
      return <IssueTable key={asked.toString()} latest={data.issues} filter={filter} onChanged={list.reload} />;
    if (filtered)
      return <NoMatches q={q} state={state} elsewhere={Object.values(data.states).reduce((a, b) => a + b)} />;
    return (
      <Notice title={`No ${state === 'all' ? 'more' : state} issues`}>
        <p>They will appear here as they happen.</p>
      </Notice>
    );
  };

  return (
    <>
      <div class="row spaced">
        <h1>Issues</h1>
        {data && (
          <span role="status" class={error || !isStoring ? 'danger' : 'live'}>
            {error ? `Not updating. ${error.message}` : status}
          </span>
        )}
      </div>
      <StateTabs current={state} counts={data?.states} />
      <Filters query={query} overview={overview} />
      {results()}
      <div class="row spaced paging">
        <span class="quiet keys">
          <kbd>/</kbd> search <kbd>j</kbd> <kbd>k</kbd> move <kbd>x</kbd> select <kbd>Enter</kbd> open
        </span>
        {isErasable && <EraseMatches key={q} q={q} onErased={list.reload} />}
        <nav class="row" aria-label="Pages" onClick={() => scrollTo(0, 0)}>
          {query.has('cursor') && (
            <a class="button" href={here({ cursor: null })}>
              First page
            </a>
          )}
          {data?.next && (
            <a class="button" href={here({ cursor: data.next })}>
              Next page
            </a>
          )}
        </nav>
      </div>
    </>
  );
}
