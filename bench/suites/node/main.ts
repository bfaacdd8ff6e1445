import { inRounds } from '../../harness/children.ts';
import { duration, factor, judge, printTable, verdict } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { buildBigBundle } from './big-bundle.ts';
import type { Sdk } from './programs/sdks.ts';
import { run, runDelivering, scratch } from './run.ts';

const SDKS: readonly Sdk[] = ['tracefault', 'sentry', 'recordException'];
const PAIR = ['tracefault', 'sentry'] as const;
const MIB = 2 ** 20;

/** Prints each one's median, and tracefault's share of the second's. */
function printShare(title: string, samples: Record<string, number[]>, atMost?: number, show = duration): void {
  const [own, peer] = Object.values(samples) as [number[], number[]];
  const share = ratio(own, peer);
  const rows = Object.entries(samples).map(([name, values]) => [name, show(median(values))]);
  rows[0]!.push(factor(share), atMost === undefined ? 'no target' : judge(share, { atMost }));
  printTable(title, rows);
}

async function firstError(): Promise<void> {
  for (const [kind, atMost] of [['named', 1], ['unnamed']] as const) {
    const samples = await inRounds(PAIR, 9, (sdk) => runDelivering<number>(1, 'stall', [sdk, kind]));
    printShare(`The longest stall at the first error, unminified, in ${kind} functions`, samples, atMost);
  }
}

async function firstErrorInBundle(): Promise<void> {
  const { path, mapBytes } = buildBigBundle(scratch);
  const names = ['tracefault', 'source-map-support'];
  const samples = await inRounds(names, 5, async (name) => (await run<number>('first-error', [name, path]))[0]);
  printShare(`The stall at the first error, with a map of ${(mapBytes / 1e6).toFixed(1)} MB`, samples, 0.15);
}

async function nowAndThen(): Promise<void> {
  const errors = 20;
  const bytes = { tracefault: [] as number[], sentry: [] as number[] };
  const samples = await inRounds(PAIR, 5, async (sdk) => {
    const { cpu, memory } = await runDelivering<{ cpu: number; memory: number }>(errors, 'now-and-then', [sdk, errors]);
    bytes[sdk].push(memory);
    return cpu;
  });
  printShare(`CPU for each of the first ${errors} errors, 150 ms apart`, samples, 0.5);
  printShare('Memory added by then', bytes, 0.5, (added) => `${(added / MIB).toFixed(1)} MiB`);
}

async function manyErrors(): Promise<void> {
  const [warmUp, errors] = [640, 1280];
  for (const [stacks, atMost] of [['same', 0.25], ['different']] as const) {
    const samples = await inRounds(SDKS, 5, (sdk) =>
      runDelivering<number>(warmUp + errors, 'cpu', [sdk, warmUp, errors, stacks]),
    );
    printShare(`CPU for each of ${errors} errors after ${warmUp}, with ${stacks} stacks`, samples, atMost);
  }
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

async function startUp(): Promise<void> {
  const cases = {
    'Time added to start-up': {},
    'The same, with metrics and detectors set to none': {
      OTEL_METRICS_EXPORTER: 'none',
      OTEL_NODE_RESOURCE_DETECTORS: 'none',
    },
  };
  for (const [title, env] of Object.entries(cases)) {
    printShare(title, await inRounds(SDKS, 9, async (sdk) => (await run<number>('start-up', [sdk], env))[0]), 0.45);
  }
}

for (const measure of [startUp, firstError, firstErrorInBundle, nowAndThen, manyErrors, storm]) await measure();
