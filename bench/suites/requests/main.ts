import { once } from 'node:events';
import { inRounds } from '../../harness/children.ts';
import { connectTo, load } from '../../harness/load.ts';
import { cpuPerRequest } from '../../harness/servers.ts';
import { withSink } from '../node/sink.ts';
import { VARIANTS, type Variant, print, start } from './variants.ts';

const APP = new URL('app.js', import.meta.url);

/** The time from starting a process until it has answered its first request. */
async function startUp(variant: Variant, endpoint: string): Promise<number> {
  const before = process.hrtime.bigint();
  const child = start(APP, variant, endpoint);
  const sockets = connectTo(((await once(child, 'message')) as [number])[0], 1);
  await load(sockets, 1);
  const time = Number(process.hrtime.bigint() - before);
  sockets[0]!.destroy();
  child.disconnect();
  await once(child, 'exit');
  return time;
}

await withSink(async (endpoint) => {
  const cpu = await cpuPerRequest(VARIANTS, (variant) => start(APP, variant, endpoint));
  print("The server's CPU for a request to Express that does not fail", cpu, {
    "tracefault, traces: 'errors'": { atMost: 0.5 },
    tracefault: { atMost: 1 },
  });
  const starts = await inRounds<Variant>(['no SDK', 'tracefault', 'sentry'], 11, (variant) =>
    startUp(variant, endpoint),
  );
  print('From the start of the process to its first answer', starts, { tracefault: { atMost: 0.7 } });
});
