// What grows with the number of issues, and what a slow request costs everybody else.
import { setTimeout } from 'node:timers/promises';
import { inRounds } from '../../harness/children.ts';
import { duration, factor, judge, printTable, verdict } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { fill, post } from './load.ts';
import { attributes, makeTraffic, type MakeRecord } from './requests.ts';
import { startDashboard, type Server, type Storage } from './servers.ts';
import { randomId } from './spans.ts';
import { createViewer } from './views.ts';

const LONGEST_WAIT_MS = 100;

let made = 0;
const makeNewIssue: MakeRecord = (time) => {
  const values = {
    'exception.type': `Failure${made % 97}`,
    'exception.message': `step ${made} failed`,
    'tracefault.fingerprint': `issue-${made++}`,
    'tracefault.id': randomId(),
  };
  return [Buffer.from(JSON.stringify({ timeUnixNano: `${time}000000`, attributes: attributes(values) }))];
};

/** Compares the list's first page in a store of `issues` with that in one of ten times as many. */
export async function measureList(createStorage: () => Promise<Storage>, issues: number): Promise<void> {
  async function prepare(size: number): Promise<Server & { view: (view: string) => Promise<number> }> {
    const storage = await createStorage();
    const server = await startDashboard({ ...storage, flags: [...storage.flags, '--max-new-issues', `${2 * size}`] });
    await fill(server.url, size, { makeRecord: makeNewIssue });
    const { states } = (await (await fetch(`${server.url}/api/issues`)).json()) as { states: { open: number } };
    if (states.open !== size) throw new Error(`${size} issues were sent, but ${states.open} are listed`);
    return { ...server, view: await createViewer(server.url) };
  }
  const stores = { small: await prepare(issues), large: await prepare(10 * issues) };
  const times = await inRounds(['small', 'large'], 11, (name) => stores[name].view('issue list'));
  const growth = ratio(times.large, times.small);
  for (const store of Object.values(stores)) await store.stop();
  printTable(`With ${issues.toLocaleString('en')} issues and ten times as many`, [
    [
      'issue list',
      duration(median(times.small)),
      duration(median(times.large)),
      factor(growth),
      judge(growth, { atMost: 2 }),
    ],
  ]);
}

const SLOW: Record<string, [method: string, path: string]> = {
  'a search without a common value': ['GET', 'issues?q=-region:region-0+-userId:u1'],
  'a search, by users': ['GET', 'issues?q=host.name:web-1&sort=users'],
  'erasing a user': ['DELETE', 'events?q=userId:u123'],
};

/** The longest that a question waits while it is asked again and again, until some work ends. */
async function longestWait(ask: () => Promise<number>, work: Promise<unknown>): Promise<number> {
  let isOver = false;
  void work.finally(() => (isOver = true));
  let longest = 0;
  do {
    const start = performance.now();
    if ((await ask()) !== 200) throw new Error('a request was refused during a slow one');
    longest = Math.max(longest, performance.now() - start);
    await setTimeout(10);
  } while (!isOver);
  return longest;
}

/** Times health and a sender while slow requests run. */
export async function measureWaits(url: string): Promise<void> {
  const health = async (): Promise<number> => (await fetch(`${url}/healthz`)).status;
  const sender = (): Promise<number> => post(url, makeTraffic(1, undefined, 1).logs);
  const rows = [['', 'itself', 'health', 'a sender']];
  for (const [name, [method, path]] of Object.entries(SLOW)) {
    const start = performance.now();
    const slow = fetch(`${url}/api/${path}`, { method }).then(async (response) => {
      if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
      return performance.now() - start;
    });
    const waits = await Promise.all([health, sender].map((ask) => longestWait(ask, slow)));
    const isQuick = Math.max(...waits) < LONGEST_WAIT_MS;
    rows.push([name, ...[await slow, ...waits].map((ms) => duration(ms * 1e6)), verdict(isQuick, 'under 100 ms')]);
  }
  printTable('The longest waits during a slow request', rows);
}
