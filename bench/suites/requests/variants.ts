import { type ChildProcess, fork } from 'node:child_process';
import { cleanEnvironment } from '../../harness/children.ts';
import { type Target, duration, factor, judge, printTable } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';

const REGISTER = ['--require', '@tracefault/node/register'];

/** What each variant preloads, and its variables. */
const SET_UPS = {
  'no SDK': { flags: [], env: {} },
  "tracefault, traces: 'errors'": { flags: REGISTER, env: { TRACEFAULT_TRACES: 'errors' } },
  tracefault: { flags: REGISTER, env: {} },
  sentry: { flags: ['--import', new URL('sentry.js', import.meta.url).href], env: {} },
} as const;

/** An SDK with its settings. */
export type Variant = keyof typeof SET_UPS;

/** All of them. */
export const VARIANTS = Object.keys(SET_UPS) as Variant[];

/** Starts an app under a variant. */
export function start(app: URL, variant: Variant, endpoint: string, more: NodeJS.ProcessEnv = {}): ChildProcess {
  const { flags, env } = SET_UPS[variant];
  const endpoints = { OTEL_EXPORTER_OTLP_ENDPOINT: endpoint, SENTRY_DSN: `${endpoint.replace('//', '//key@')}/1` };
  return fork(app, {
    execArgv: [...flags],
    env: { ...cleanEnvironment(), ...endpoints, ...env, ...more },
  });
}

/** Prints each variant's time, and what it adds as a share of what Sentry adds. */
export function print(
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
