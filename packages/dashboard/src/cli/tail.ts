import { Command } from 'commander';
import type { Address } from '../receiver/listen.ts';
import { startTail } from '../tail/tail.ts';
import { hostOption, portOption, switchFromEnv } from './options.ts';
import { printError, untilStopped, wantsColor } from './terminal.ts';

async function run({ host, port, json = switchFromEnv('json') }: Address & { json?: boolean }): Promise<void> {
  const tail = await startTail({
    host,
    port,
    json,
    color: wantsColor(),
    output: process.stdout,
    onProblem: printError,
  });
  const stopped = untilStopped();
  (json ? process.stderr : process.stdout).write(`Listening for OTLP/HTTP on ${tail.url}\n`);
  await stopped.finally(() => tail.close());
}

/** `tracefault tail`. */
export function tailCommand(): Command {
  return new Command('tail')
    .description('print each error that arrives over OTLP/HTTP, and store nothing')
    .addOption(portOption())
    .addOption(hostOption())
    .option('--json', 'print one JSON object a line (env: TRACEFAULT_JSON)')
    .action(run);
}
