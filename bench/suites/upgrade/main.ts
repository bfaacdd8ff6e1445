// Ingest beside that of the first release, which took each fingerprint as it came and read fewer languages.
import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inRounds } from '../../harness/children.ts';
import { factor, judge, printTable } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { fill } from '../dashboard/load.ts';
import { ISSUES, type MakeRecord, attributes } from '../dashboard/requests.ts';
import { createFolder, startDashboard } from '../dashboard/servers.ts';
import { makeVariedRecord } from '../stores/records.ts';

const ROOT = fileURLToPath(new URL('../../../..', import.meta.url));
const RELEASE = '8b878f4';
const EVENTS = 2500;
const ROUNDS = 31;

function buildRelease(): string {
  const cwd = join(ROOT, '.tmp', 'tools', `checkout-${RELEASE}`);
  if (!existsSync(cwd)) execFileSync('git', ['clone', '--quiet', '--no-checkout', ROOT, cwd]);
  execFileSync('git', ['checkout', '--quiet', RELEASE], { cwd });
  execFileSync(process.execPath, ['scripts/setup.mjs'], { cwd, stdio: 'ignore' });
  return join(cwd, 'packages/dashboard/bin/tracefault.js');
}

function makeJavaRecord(time: number): Buffer[] {
  const issue = Math.floor(Math.random() ** 4 * ISSUES);
  const message = `order ${Math.floor(Math.random() * 100_000)} cannot be shipped`;
  const frame = (depth: number): string =>
    depth < 6
      ? `shop.Service${issue}.step${depth}(Service.java:${depth + 9})`
      : `org.apache.Valve${depth}.invoke(Valve.java:7)`;
  const frames = Array.from({ length: 40 }, (_, depth) => `\n\tat ${frame(depth)}`);
  const values = {
    'exception.type': 'java.lang.IllegalStateException',
    'exception.message': message,
    'exception.stacktrace': `java.lang.IllegalStateException: ${message}${frames.join('')}`,
  };
  const record = {
    timeUnixNano: `${time}000000`,
    traceId: randomUUID().replaceAll('-', ''),
    attributes: attributes(values),
  };
  return [Buffer.from(JSON.stringify(record))];
}

const LOADS: Record<string, MakeRecord | undefined> = {
  'reports whose stacks repeat': undefined,
  'reports that vary': makeVariedRecord,
  "Java's stack text": makeJavaRecord,
};

const cli = buildRelease();
const rows: string[][] = [['', 'release 0.1', 'today']];
for (const [name, makeRecord] of Object.entries(LOADS)) {
  const servers = {
    released: await startDashboard(await createFolder(), cli),
    today: await startDashboard(await createFolder()),
  };
  for (const { url } of Object.values(servers)) await fill(url, EVENTS, { makeRecord });
  const rates = await inRounds(['released', 'today'], ROUNDS, (each) => fill(servers[each].url, EVENTS, { makeRecord }));
  for (const server of Object.values(servers)) await server.stop();
  const time = ratio(rates.released, rates.today);
  const perSecond = [rates.released, rates.today].map((each) => `${Math.round(median(each)).toLocaleString('en')}/s`);
  rows.push([name, ...perSecond, `${factor(time)} the time, ${judge(time, { atMost: 1.15 })}`]);
}
printTable('Ingest into the embedded store', rows);
