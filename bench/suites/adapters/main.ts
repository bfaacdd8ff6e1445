import { fork } from 'node:child_process';
import { cleanEnvironment } from '../../harness/children.ts';
import { duration, factor, printTable } from '../../harness/print.ts';
import { cpuPerRequest } from '../../harness/servers.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { withSink } from '../node/sink.ts';
import type { Framework } from './apps.ts';

const FRAMEWORKS: readonly Framework[] = ['express', 'fastify', 'hono'];
/** `control` is a second plain app. How far its ratio is from 1 shows the noise of the run. */
const VARIANTS = ['plain', 'adapted', 'control'] as const;

async function compare(framework: Framework, endpoint: string): Promise<string[]> {
  const { plain, adapted, control } = await cpuPerRequest(VARIANTS, (variant) =>
    fork(new URL('server.js', import.meta.url), [framework, endpoint, variant], { env: cleanEnvironment() }),
  );
  // Both apps without the adapter make the baseline, which halves its variance.
  const baseline = plain.map((time, start) => (time + control[start]!) / 2);
  const cost = ratio(adapted, baseline);
  const figures = [duration(median(baseline)), duration(median(adapted)), factor(cost), factor(ratio(control, plain))];
  return [framework, ...figures];
}

const rows = [['', 'traced', 'with the adapter', 'ratio', 'control']];
for (const framework of FRAMEWORKS) rows.push((await withSink((endpoint) => compare(framework, endpoint)))[0]);
printTable("The server's CPU for a request that does not fail", rows);
