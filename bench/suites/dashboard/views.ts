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
  'list of one environment': () => ['issues?environment=production'],
  'list of the last hour': () => ['issues?since=1h&environment=production'],
  'list of the last 3 days': () => ['issues?since=3d&sort=count'],
  'list of one user': () => ['issues?q=userId:u123'],
  'list without a common value': () => ['issues?q=-region:region-0'],
  'list of one host of four': () => ['issues?q=host.name:web-1'],
  'list of one environment, by users': () => ['issues?environment=production&sort=users'],
  'issue page': (issue) => [`issues/${issue}?range=7d`, `issues/${issue}/events?limit=1`],
  'issue page of one environment': (issue) =>
    [`issues/${issue}?range=7d&`, `issues/${issue}/events?limit=1&`].map((path) => `${path}environment=production`),
};

/** Resolves to a function that loads a view up to ten times within a second, and gives the nanoseconds that one load took. */
export async function createViewer(url: string): Promise<(view: string) => Promise<number>> {
  const { issues } = await get<IssueList>(url, 'issues?sort=count');
  return async (view) => {
    const start = performance.now();
    let loads = 0;
    for (; loads < 10 && performance.now() - start < 1000; loads++) {
      for (const path of VIEWS[view]!(issues[0]!.id)) await get(url, path);
    }
    return ((performance.now() - start) * 1e6) / loads;
  };
}

/** The sum of all issues' counts. */
export async function countEvents(url: string, cursor?: string): Promise<number> {
  const { issues, next } = await get<IssueList>(url, cursor ? `issues?cursor=${encodeURIComponent(cursor)}` : 'issues');
  return issues.reduce((sum, { count }) => sum + count, next ? await countEvents(url, next) : 0);
}
