interface IssueList {
  issues: { id: string; count: number }[];
  next: string | null;
}

async function get<T>(url: string, path: string): Promise<T> {
  const response = await fetch(`${url}/api/${path}`);
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as T;
}

/** What each view asks for, given the issue with the most events. */
export const VIEWS: Record<string, (issue: string) => string[]> = {
  'issue list': () => ['issues?state=open', 'overview'],
  'issue list, searched': () => ['issues?q=failed+region:region-0&release=1.9.0'],
  'issue page': (issue) => [`issues/${issue}?range=7d`, `issues/${issue}/events?limit=1`],
};

/** Resolves to a function that loads a view ten times, and gives the nanoseconds that one load took. */
export async function createViewer(url: string): Promise<(view: string) => Promise<number>> {
  const { issues } = await get<IssueList>(url, 'issues?sort=count');
  return async (view) => {
    const start = performance.now();
    for (let load = 0; load < 10; load++) for (const path of VIEWS[view]!(issues[0]!.id)) await get(url, path);
    return ((performance.now() - start) * 1e6) / 10;
  };
}

/** The sum of all issues' counts. */
export async function countEvents(url: string, cursor?: string): Promise<number> {
  const { issues, next } = await get<IssueList>(url, cursor ? `issues?cursor=${encodeURIComponent(cursor)}` : 'issues');
  return issues.reduce((sum, { count }) => sum + count, next ? await countEvents(url, next) : 0);
}
