import assert from 'node:assert/strict';
import { inRounds } from '../../harness/children.ts';
import { factor, judge, printTable, verdict } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { buildBigBundle } from './big-bundle.ts';
import type { Life } from './programs/life.ts';
import type { Sdk } from './programs/sdks.ts';
import { run, scratch } from './run.ts';

const SDKS: readonly Sdk[] = ['tracefault', 'sentry', 'recordException'];
const MIB = 2 ** 20;
const [RARE, OFTEN] = [20, 640];

/** Each figure, with the most that it may be as a share of Sentry's. */
const FIGURES: [key: keyof Life, title: string, atMost: number][] = [
  ['start', 'start-up, ms', 0.3],
  ['stall', 'longest stall at the first error, ms', 0.5],
  ['rareLoop', "the event loop's time for an occasional error, ms", 0.35],
  ['oftenLoop', 'the same for frequent ones', 0.15],
  ['rareCpu', 'CPU on all threads for an occasional error, ms', 0.9],
  ['oftenCpu', 'the same for frequent ones', 0.35],
  ['memory', 'memory added, MiB', 0.65],
];

/** Prints the figures for one kind of stacks. Only those in `judged` have a target. */
async function life(title: string, stacks: string, judged?: (keyof Life)[]): Promise<void> {
  const { tracefault, sentry } = await inRounds(['tracefault', 'sentry'] as const, 5, async (sdk) => {
    const [figures, { errors, mapped }] = await run<Life>('life', [sdk, RARE, OFTEN, stacks]);
    assert.equal(errors, 1 + RARE + OFTEN, `${sdk} did not deliver every error`);
    assert.ok(mapped || sdk === 'sentry' || !stacks.endsWith('.cjs'), 'the frames were not mapped');
    return figures;
  });
  const rows = FIGURES.map(([key, name, atMost]) => {
    const [own, peer] = [tracefault.map((each) => each[key]), sentry.map((each) => each[key])];
    const share = ratio(own, peer);
    const target = judged?.includes(key) === false ? 'no target' : judge(share, { atMost });
    return [name, median(own).toFixed(2), median(peer).toFixed(2), factor(share), target];
  });
  printTable(title, [['', 'tracefault', 'Sentry'], ...rows]);
}

async function storm(): Promise<void> {
  const rows = [['', 'errors', 'counted', 'the rare one', 'peak growth', 'heap kept']];
  for (const sdk of SDKS) {
    const marks = sdk === 'tracefault' ? [100_000, 1_000_000] : [100_000];
    const [growth, { errors, rare }] = await run<{ peak: number; kept: number }[]>('storm', [sdk, ...marks]);
    const [peaks, kept] = [growth.map(({ peak }) => peak / MIB), growth.map((each) => each.kept / MIB)];
    const sizes = [peaks, kept].map((list) => `${list.map((mib) => mib.toFixed(1)).join(', ')} MiB`);
    // One error goes first, to load what is loaded on demand.
    const row = [sdk, marks.join(', '), String(errors - 1), rare ? 'with its source' : 'lost', ...sizes];
    const isMet = errors - 1 === marks.at(-1) && rare && Math.max(...peaks) < 50 && kept.at(-1)! - kept[0]! < 1;
    rows.push(sdk === 'tracefault' ? [...row, verdict(isMet, 'exact, with the rare one, under 50 MiB, flat')] : row);
  }
  printTable('Errors in a tight loop', rows);
}

await life('Errors with one stack', 'same');
await life('Errors whose stacks all differ', 'different', ['stall']);
const { path, mapBytes } = buildBigBundle(scratch);
await life(`Errors in a bundle with a map of ${(mapBytes / 1e6).toFixed(1)} MB, which Sentry does not read`, path, [
  'stall',
]);
await storm();
