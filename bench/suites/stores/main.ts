// Compares the two stores. BENCH_SCALE=0.01 tries it at a hundredth of its size.
import { duration, factor, judge, printTable } from '../../harness/print.ts';
import { median } from '../../harness/statistics.ts';
import { measureList, measureWaits } from '../dashboard/issues.ts';
import { fill } from '../dashboard/load.ts';
import { BATCH, makeTraffic } from '../dashboard/requests.ts';
import { createFolder, startDashboard, type Storage } from '../dashboard/servers.ts';
import { countEvents, createViewer, VIEWS } from '../dashboard/views.ts';
import { settle, startEngine, type Database } from './clickhouse.ts';
import { makeVariedRecord } from './records.ts';

interface Figure {
  name: string;
  value: number;
  text: string;
}

const scale = Number(process.env.BENCH_SCALE ?? 1);
if (!(scale > 0)) throw new Error('BENCH_SCALE must be a number above 0, such as 0.01');
const whole = (count: number): string => Math.round(count).toLocaleString('en');
const figure = (name: string, value: number, unit: string): Figure => ({ name, value, text: whole(value) + unit });

async function measure(storage: Storage | Database, events: number): Promise<Figure[]> {
  const server = await startDashboard(storage);
  const figures = [figure('ingest', await fill(server.url, events, { makeRecord: makeVariedRecord }), '/s')];
  if ('settled' in storage) await settle(storage);
  const counted = await countEvents(server.url);
  if (counted !== events) throw new Error(`${events} events were sent, but ${counted} are counted`);

  const view = await createViewer(server.url);
  for (const name of Object.keys(VIEWS)) {
    const value = median([await view(name), await view(name), await view(name)]);
    figures.push({ name, value, text: duration(value) });
  }
  figures.push(figure('stored for each event', (await storage.bytes()) / events, ' B'));
  if ('tables' in storage) {
    const rows = Object.entries(await storage.tables()).map(([name, bytes]) => [name, `${whole(bytes / events)} B`]);
    printTable(`ClickHouse ${await storage.version()}: each event's share of the tables, after ${whole(events)}`, rows);
  }
  await measureWaits(server.url);
  return [...figures, figure("the dashboard's peak memory", await server.stop(), ' MiB')];
}

// Exiting removes the stores, which take gigabytes.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const engine = await startEngine();
const recordBytes = makeTraffic(0, makeVariedRecord).logs.length / BATCH;
const runs: Figure[][][] = [];
for (const size of [100_000, 1_000_000]) {
  const events = Math.ceil((size * scale) / BATCH) * BATCH;
  const embedded = await measure(await createFolder(), events);
  const clickhouse = await measure(await engine.createDatabase(), events);
  runs.push([embedded, clickhouse]);
  printTable(`${whole(events)} events, in records of about ${whole(recordBytes)} bytes and ${BATCH} in a request`, [
    ['', 'embedded', 'ClickHouse', 'ratio'],
    ...embedded.map(({ name, value, text }, row) => {
      return [name, text, clickhouse[row]!.text, factor(clickhouse[row]!.value / value)];
    }),
  ]);
}
printTable('With ten times the events', [
  ['', 'embedded', '', 'ClickHouse', ''],
  ...Object.keys(VIEWS).map((view) => [
    view,
    ...[0, 1].flatMap((store) => {
      const [small, large] = runs.map((run) => run[store]!.find(({ name }) => name === view)!.value);
      return [factor(large! / small!), judge(large! / small!, { atMost: 2 })];
    }),
  ]),
]);
await measureList(() => engine.createDatabase(), Math.ceil((2000 * scale) / BATCH) * BATCH);
engine.stop();
