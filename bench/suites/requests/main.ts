import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { cleanEnvironment, inRounds } from '../../harness/children.ts';
import { connectTo, load } from '../../harness/load.ts';
import { type Target, duration, factor, judge, printTable } from '../../harness/print.ts';
import { cpuPerRequest } from '../../harness/servers.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { withSink } from '../node/sink.ts';

const REGISTER = ['--require', '@tracefault/node/register'];

/** What each variant preloads, and its variables. */
const VARIANTS = {
  'no SDK': { flags: [], env: {} },
  "tracefault, traces: 'errors'": { flags: REGISTER, env: { TRACEFAULT_TRACES: 'errors' } },
  tracefault: { flags: REGISTER, env: {} },
  sentry: { flags: ['--import', new URL('sentry.js', import.meta.url).href], env: {} },
} as const;

type Variant = keyof typeof VARIANTS;

function start(variant: Variant, endpoint: string): ChildProcess {
  const { flags, env } = VARIANTS[variant];
  const endpoints = { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint, SENTRY_DSN: `${endpoint.replace('//', '//key@')}/1` };
  return fork(new URL('app.js', import.meta.url), {
    execArgv: [...flags],
    env: { ...cleanEnvironment(), ...endpoints, ...env },
  });
}

/** Prints each variant's time, and what it adds as a share of what Sentry adds. */
function print(
  title: string,
  times: Partial<Record<Variant, number[]>>,
  targets: Partial<Record<Variant, Target>>,
): void {
  const plain = times['no SDK']!;
  const added = (samples: number[]): number[] => samples.map((time, round) => time - plain[round]!);
  const rows = (Object.entries(times) as [Variant, number[]][]).map(([variant, samples]) => {
    const [share, target] = [ratio(added(samples), added(times.sentry!)), targets[variant]];
    const figures = [duration(median(samples)), factor(ratio(samples, plain)), factor(share)];
    return [variant, ...figures, target ? judge(share, target) : ''];
  });
  printTable(title, [['', 'time', 'of no SDK', "of Sentry's addition"], ...rows]);
}

/** The time from starting a process until it has answered its first request. */
async function startUp(variant: Variant, endpoint: string): Promise<number> {
  const before = process.hrtime.bigint();
  const child = start(variant, endpoint);
  const sockets = connectTo(((await once(child, 'message')) as [number])[0], 1);
  await load(sockets, 1);
  const time = Number(process.hrtime.bigint() - before);
  sockets[0]!.destroy();
  child.disconnect();
  await once(child, 'exit');
  return time;
}

await withSink(async (endpoint) => {
  const cpu = await cpuPerRequest(Object.keys(VARIANTS) as Variant[], (variant) => start(variant, endpoint));
  print("The server's CPU for a request to Express that does not fail", cpu, {
    "tracefault, traces: 'errors'": { atMost: 0.5 },
    tracefault: { atMost: 1 },
  });
  const starts = await inRounds<Variant>(['no SDK', 'tracefault', 'sentry'], 11, (variant) =>
    startUp(variant, endpoint),
  );
  print('From the start of the process to its first answer', starts, { tracefault: { atMost: 0.7 } });
});
