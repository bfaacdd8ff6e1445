// `npm start`: runs the shop and its payments service beside `tracefault serve`, makes them fail, and checks what it stored.
import { parseArgs } from 'node:util';
import { FAILURES, lacking, send } from './failures.ts';
import { until } from './program.ts';
import { setStage, type Stage } from './stage.ts';

const USAGE = 'Usage: npm start -- [--once] [--wait SECONDS]';

/** Causes each failure, and returns what was wrong with the reports. */
async function causeFailures({ shop, dashboard, paymentsKey }: Stage, seconds: number): Promise<string[]> {
  const problems: string[] = [];
  for (const [index, failure] of FAILURES.entries()) {
    console.log(`\n── Request ${index + 1} of ${FAILURES.length}: ${failure.title} ──`);
    const start = dashboard.printed().length;
    const traceId = await send(shop.url, failure);
    const missing = (): string[] => lacking(dashboard.printed().slice(start), failure, traceId);

    await until(() => missing().length === 0, seconds);
    if (dashboard.printed().slice(start).trim() === '') problems.push(`The error for ${failure.title} did not arrive.`);
    else if (missing().length > 0) problems.push(`The error for ${failure.title} lacks: ${missing().join(', ')}`);
  }
  if (dashboard.printed().includes(paymentsKey)) problems.push('The payment key was printed.');
  return problems;
}

function readOptions(): { once: boolean; seconds: number } {
  try {
    const { values } = parseArgs({ options: { once: { type: 'boolean' }, wait: { type: 'string' } } });
    const seconds = Number(values.wait ?? 15);
    if (!(seconds > 0)) throw new Error(`--wait takes a number of seconds, not "${values.wait}"`);
    return { once: values.once ?? false, seconds };
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${USAGE}`, { cause: error });
  }
}

async function main(): Promise<number> {
  const { once, seconds } = readOptions();
  const stage = await setStage(!once);
  const { shop, payments, dashboard } = stage;

  const problems = await causeFailures(stage, seconds);
  if (problems.length > 0) console.error(`\n${problems.join('\n')}`);
  else {
    console.log(`\nAll ${FAILURES.length} errors arrived over OTLP, mapped from minified code, with their trace ids.`);
    console.log('The first crossed from payments to the shop with its type, and both reported it in one trace.');
  }

  if (once) {
    await Promise.all([shop.stop(), payments.stop()]);
    await dashboard.stop();
    return problems.length > 0 ? 1 : 0;
  }
  console.log(`\nSee them in the dashboard at ${dashboard.url}/ beside a made-up week of seven other services.`);
  console.log('Try the environment "production", the search "userId:u3", or what is new in release 2.4.0.');
  console.log(
    `Open the storefront at ${shop.url}/ and buy the teapot, to see its error and both servers' on one trace.`,
  );
  console.log(`Or cause another with: curl ${shop.url}/products/mug\nPress Ctrl+C to stop.`);
  await Promise.race([shop.ended, payments.ended, dashboard.ended]);
  throw new Error('The demo stopped, because a service or tracefault serve ended.');
}

// Exiting, rather than dying of the signal, takes the child processes along.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(signal, () => process.exit(process.argv.includes('--once') ? 1 : 0));
}

try {
  process.exitCode = await main();
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
