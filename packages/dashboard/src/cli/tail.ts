import { Command } from 'commander';
import type { Address } from '../receiver/listen.ts';
import { startTail } from '../tail/tail.ts';
import { allFailuresOption, grpcPortOption, hostOption, portOption, switchFromEnv } from './options.ts';
import { printError, untilStopped, wantsColor } from './terminal.ts';

interface Flags extends Address {
  grpcPort?: number | '';
  json?: boolean;
  allFailures?: boolean;
}

async function run({ host, port, grpcPort, allFailures, json = switchFromEnv('json') }: Flags): Promise<void> {
  const tail = await startTail({
    host,
    port,
    grpcPort: grpcPort === '' ? undefined : grpcPort,
    json,
    allFailures: allFailures ?? switchFromEnv('all-failures'),
    color: wantsColor(),
    output: process.stdout,
    onProblem: printError,
  });
  const stopped = untilStopped();
  const notices = json ? process.stderr : process.stdout;
  notices.write(`Listening for OTLP/HTTP on ${tail.url}\n`);
  if (tail.grpcUrl) notices.write(`Listening for OTLP/gRPC on ${tail.grpcUrl}\n`);
  await stopped.finally(() => tail.close());
}

/** `tracefault tail`. */
export function tailCommand(): Command {
  return new Command('tail')
    .description('print each error that arrives over OTLP/HTTP, and store nothing')
    .addOption(portOption())
    .addOption(grpcPortOption())
    .addOption(hostOption())
    .addOption(allFailuresOption())
    .option('--json', 'print one JSON object a line (env: TRACEFAULT_JSON)')
    .action(run);
}
