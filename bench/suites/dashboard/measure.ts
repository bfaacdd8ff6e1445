import { inRounds } from '../../harness/children.ts';
import { duration, factor, judge, printTable, verdict } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { measureWaits } from './issues.ts';
import { fill, overload } from './load.ts';
import { BATCH, REPORT_BYTES } from './requests.ts';
import { startBare, startDashboard, type Server, type Storage } from './servers.ts';
import { HEALTHY_TRACES, TRACE_SPANS } from './spans.ts';
import { countEvents, createViewer, VIEWS } from './views.ts';

type CreateStorage = () => Promise<Storage>;

interface Filled extends Server {
  rate: number;
  each: number;
  view: (view: string) => Promise<number>;
}

const whole = (count: number): string => Math.round(count).toLocaleString('en');
const memory = (name: string, mib: number): string[] => [
  name,
  `${whole(mib)} MiB`,
  verdict(mib < 300, 'under 300 MiB'),
];

/** Compares the rate of ingest with the bare server's, in turns of `events`. */
export async function measureIngest(createStorage: CreateStorage, events: number): Promise<void> {
  const servers = { tracefault: await startDashboard(await createStorage()), bare: await startBare() };
  for (const { url } of Object.values(servers)) await fill(url, events / 2, { withSpans: true });
  const rates = await inRounds(['tracefault', 'bare'], 7, (name) =>
    fill(servers[name].url, events, { withSpans: true }),
  );
  const share = ratio(rates.tracefault, rates.bare);
  await servers.bare.stop();
  const spans = (BATCH + HEALTHY_TRACES) * TRACE_SPANS;
  printTable(
    `Ingest, with reports of ${whole(REPORT_BYTES)} bytes, ${BATCH} in a request, and ${spans} spans for those`,
    [
      ['bare server', `${whole(median(rates.bare))}/s`],
      ['tracefault', `${whole(median(rates.tracefault))}/s`, `${factor(share)}, ${judge(share, { atLeast: 0.7 })}`],
      memory('peak memory', await servers.tracefault.stop()),
    ],
  );
}

/** Compares the views of a store of `events` with those of a store of ten times as many. */
export async function measureGrowth(createStorage: CreateStorage, events: number): Promise<void> {
  async function prepare(size: number): Promise<Filled> {
    const server = await startDashboard(await createStorage());
    const rate = await fill(server.url, size);
    const stored = await countEvents(server.url);
    if (stored !== size) throw new Error(`${size} events were sent, but ${stored} are counted`);
    return { ...server, rate, each: (await server.storage.bytes()) / size, view: await createViewer(server.url) };
  }
  const stores = { small: await prepare(events), large: await prepare(events * 10) };
  const { small, large } = stores;
  const rows: string[][] = [];
  for (const view of Object.keys(VIEWS)) {
    const times = await inRounds(['small', 'large'], 11, (name) => stores[name].view(view));
    const growth = ratio(times.large, times.small);
    rows.push([
      view,
      duration(median(times.small)),
      duration(median(times.large)),
      factor(growth),
      judge(growth, { atMost: 2 }),
    ]);
  }
  await measureWaits(large.url);
  const peaks = [await small.stop(), await large.stop()];
  printTable(`After ${whole(events)} and ${whole(events * 10)} events`, [
    ...rows,
    ['ingest', `${whole(small.rate)}/s`, `${whole(large.rate)}/s`],
    ['stored for each event', `${whole(small.each)} B`, `${whole(large.each)} B`],
    ['peak memory', ...peaks.map((mib) => `${whole(mib)} MiB`), '', verdict(Math.max(...peaks) < 300, 'under 300 MiB')],
  ]);
}

/** Offers far more than a server can take, `each` requests from each of 600 connections. */
export async function measureOverload(createStorage: CreateStorage, each: number): Promise<void> {
  const server = await startDashboard(await createStorage());
  const { 200: taken = 0, 429: slowed = 0, 503: refused = 0, ...others } = await overload(server.url, 600, each);
  const stored = await countEvents(server.url);
  printTable('Overload, from 600 connections', [
    ['requests taken', whole(taken), verdict(stored === taken * BATCH, 'just their events stored')],
    ['told to come back', whole(slowed + refused), verdict(slowed + refused > 0, 'some')],
    ['other outcomes', JSON.stringify(others), verdict(Object.keys(others).length === 0, 'none')],
    memory('peak memory', await server.stop()),
  ]);
}
