import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inRounds, measureIn } from '../../harness/children.ts';
import { duration, factor, judge, printTable, verdict } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { buildBigBundle } from './big-bundle.ts';
import type { Sdk } from './programs/sdks.ts';
import { type Delivered, withSink } from './sink.ts';

const SDKS: readonly Sdk[] = ['tracefault', 'sentry', 'recordException'];
const MIB = 2 ** 20;

// The default spool is in the temporary folder, so each run gets its own.
const scratch = mkdtempSync(join(tmpdir(), 'tracefault-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function run<T>(program: string, name: string, ...args: (string | number)[]): Promise<[T, Delivered]> {
  const url = new URL(`programs/${program}.js`, import.meta.url);
  return withSink((endpoint) => measureIn<T>(url, [name, endpoint, ...args.map(String)], { TMPDIR: scratch }));
}

async function cpuPerError(): Promise<void> {
  const errors = 6000;
  const samples = await inRounds(SDKS, 3, async (sdk) => {
    const [ns, delivered] = await run<number>('cpu', sdk, errors);
    assert.equal(delivered.errors, 2 * errors, `${sdk} did not deliver every error`);
    return ns;
  });
  const saving = ratio(samples.sentry, samples.tracefault);
  printTable('CPU for one error with a three-link chain, delivered', [
    [
      'tracefault',
      duration(median(samples.tracefault)),
      `${factor(saving)} less than Sentry`,
      judge(saving, { atLeast: 6 }),
    ],
    ['sentry', duration(median(samples.sentry))],
    ['recordException', duration(median(samples.recordException)), 'drops the causes; maps and redacts nothing'],
  ]);
}

async function storm(): Promise<void> {
  const rows = [['', 'errors', 'delivered', 'the rare one', 'peak growth', 'heap kept']];
  for (const sdk of SDKS) {
    const marks = sdk === 'tracefault' ? [100_000, 1_000_000] : [100_000];
    const [growth, { errors, rare }] = await run<{ peak: number; kept: number }[]>('storm', sdk, ...marks);
    const [peaks, kept] = [growth.map(({ peak }) => peak / MIB), growth.map((each) => each.kept / MIB)];
    const sizes = [peaks, kept].map((list) => `${list.map((mib) => mib.toFixed(1)).join(', ')} MiB`);
    // One error goes first, to load what is loaded on demand.
    const row = [sdk, marks.join(', '), String(errors - 1), rare ? 'with its source' : 'lost', ...sizes];
    const isMet = errors - 1 === marks.at(-1) && rare && Math.max(...peaks) < 50 && kept.at(-1)! - kept[0]! < 1;
    rows.push(sdk === 'tracefault' ? [...row, verdict(isMet, 'exact, with the rare one, under 50 MiB, flat')] : row);
  }
  printTable('Errors in a tight loop', rows);
}

async function firstError(): Promise<void> {
  const { path, mapBytes } = buildBigBundle(scratch);
  const samples = await inRounds(
    ['tracefault', 'source-map-support'],
    5,
    async (name) => (await run<number>('first-error', name, path))[0],
  );
  const share = ratio(samples.tracefault, samples['source-map-support']);
  printTable(`The stall at the first error, with a map of ${(mapBytes / 1e6).toFixed(1)} MB`, [
    ['tracefault', duration(median(samples.tracefault)), factor(share), judge(share, { atMost: 0.6 })],
    ['source-map-support', duration(median(samples['source-map-support']))],
  ]);
}

async function startUp(): Promise<void> {
  const samples = await inRounds(SDKS, 9, async (sdk) => (await run<number>('start-up', sdk))[0]);
  const share = ratio(samples.tracefault, samples.sentry);
  printTable('Time added to start-up', [
    ['tracefault', duration(median(samples.tracefault)), factor(share), judge(share, { atMost: 0.7 })],
    ['sentry', duration(median(samples.sentry))],
    ['sdk-node alone', duration(median(samples.recordException))],
  ]);
}

for (const measure of [cpuPerError, storm, firstError, startUp]) await measure();
