import type { VNode } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import type { Health, Overview } from '../api/shapes.ts';
import { LIVE_MS, useApi } from '../api/use-api.ts';
import { Notice } from '../controls/notice.tsx';
import { IssueListPage } from '../issue-list/issue-list-page.tsx';
import { IssuePage } from '../issue/issue-page.tsx';
import { HOME } from '../navigation/links.ts';
import { TracePage } from '../trace/trace-page.tsx';
import { HealthBanner } from './health-banner.tsx';

/** The view that a URL names, below the server's problems. */
export function View({ url }: { url: URL }): VNode {
  const health = useApi<Health>('/health', LIVE_MS).data;
  return (
    <>
      <HealthBanner health={health} />
      <Page url={url} isStoring={!health?.problems.writing} />
    </>
  );
}

/** An id is still encoded for a path. */
function Page({ url: { pathname, searchParams }, isStoring }: { url: URL; isStoring: boolean }): VNode {
  const [crash] = useErrorBoundary() as [unknown, unknown];
  const overview = useApi<Overview>('/overview', 15_000).data;
  const [, section, id] = pathname.split('/');
  const back = <a href={HOME}>Back to the issues</a>;

  if (crash)
    return (
      <Notice page title="This view could not be drawn">
        <p>{crash instanceof Error && crash.message}</p>
        {back}
      </Notice>
    );
  if (section === 'issues' && id) return <IssuePage id={id} query={searchParams} sourceUrl={overview?.sourceUrl} />;
  if (section === 'traces' && id)
    return <TracePage id={id} open={searchParams.get('span')} traceUrl={overview?.traceUrl} />;
  if (!section || section === 'issues')
    return <IssueListPage query={searchParams} overview={overview} isStoring={isStoring} />;
  return (
    <Notice page title="There is no such page">
      {back}
    </Notice>
  );
}
