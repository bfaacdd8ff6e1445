import type { VNode } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import type { Overview } from '../api/shapes.ts';
import { Notice } from '../controls/notice.tsx';
import { IssueListPage } from '../issue-list/issue-list-page.tsx';
import { Setup } from '../issue-list/setup.tsx';
import { IssuePage } from '../issue/issue-page.tsx';
import { HOME } from '../navigation/links.ts';
import { useTitle } from '../navigation/use-title.ts';
import { TracePage } from '../trace/trace-page.tsx';

interface Props {
  url: URL;
  overview?: Overview;
  /** Why no new errors will show, in two words. */
  trouble?: string;
}

function DeadEnd({ title, reason }: { title: string; reason?: string }): VNode {
  useTitle(title);
  return (
    <Notice page title={title}>
      {reason && <p>{reason}</p>}
      <a href={HOME}>Back to the issues</a>
    </Notice>
  );
}

/** The view that a URL names. An id is still encoded for a path. */
export function View({ url: { pathname, searchParams: query }, overview, trouble }: Props): VNode {
  const [crash] = useErrorBoundary() as [unknown, unknown];
  const [, section = '', id, beyond] = pathname.split('/');

  if (crash) return <DeadEnd title="This view could not be drawn" reason={(crash as Error).message} />;
  if (section === 'issues' && id && !beyond) return <IssuePage {...{ id, query }} sourceUrl={overview?.sourceUrl} />;
  if (section === 'traces' && id && !beyond) return <TracePage {...{ id, query }} traceUrl={overview?.traceUrl} />;
  if (section === 'setup' && !id) return <Setup {...{ overview, trouble }} />;
  if (['', 'issues'].includes(section) && !id) return <IssueListPage {...{ query, overview, trouble }} />;
  return <DeadEnd title="There is no such page" />;
}
