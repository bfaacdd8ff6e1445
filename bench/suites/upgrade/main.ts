// ClickHouse's list beside that of release 0.2, which took seven statements for it.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inRounds } from '../../harness/children.ts';
import { duration, factor, judge, printTable } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { fill } from '../dashboard/load.ts';
import { startDashboard, type Server } from '../dashboard/servers.ts';
import { createViewer } from '../dashboard/views.ts';
import { settle, startEngine } from '../stores/clickhouse.ts';

const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));
const RELEASE = 'fe41371';
const EVENTS = 20_000;

function buildRelease(): string {
  const cwd = join(ROOT, '.tmp', 'tools', `checkout-${RELEASE}`);
  if (!existsSync(cwd)) execFileSync('git', ['clone', '--quiet', '--no-checkout', ROOT, cwd]);
  execFileSync('git', ['checkout', '--quiet', RELEASE], { cwd });
  execFileSync(process.execPath, ['scripts/setup.mjs'], { cwd, stdio: 'ignore' });
  return join(cwd, 'packages/dashboard/bin/tracefault.js');
}

const engine = await startEngine();
async function prepare(cli?: string): Promise<Server & { view: (view: string) => Promise<number> }> {
  const database = await engine.createDatabase();
  const server = await startDashboard(database, cli);
  await fill(server.url, EVENTS);
  await settle(database, cli);
  return { ...server, view: await createViewer(server.url) };
}
const servers = { released: await prepare(buildRelease()), today: await prepare() };
const rows = [['', 'release 0.2', 'today']];
for (const view of ['issue list', 'issue list, searched', 'list of one environment']) {
  const times = await inRounds(['released', 'today'], 7, (name) => servers[name].view(view));
  const share = ratio(times.today, times.released);
  rows.push([
    view,
    duration(median(times.released)),
    duration(median(times.today)),
    factor(share),
    judge(share, { atMost: 0.33 }),
  ]);
}
for (const server of Object.values(servers)) await server.stop();
engine.stop();
printTable(`ClickHouse, with ${EVENTS.toLocaleString('en')} events`, rows);
