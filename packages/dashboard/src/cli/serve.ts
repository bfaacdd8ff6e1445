import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import type { Address } from '../receiver/listen.ts';
import type { ServeOptions } from '../serve/serve.ts';
import { formatText } from '../tail/format.ts';
import { EventMerger } from '../tail/merger.ts';
import { MAX_UNREAD } from '../tail/tail.ts';
import type { FormatName } from '../webhook/formats.ts';
import { switchFromEnv } from './options.ts';
import { secretFromEnv, serveOptions } from './serve-options.ts';
import { printError, rateLimitedPrintError, untilStopped, wantsColor } from './terminal.ts';

interface Flags extends Address {
  grpcPort?: number | '';
  data: string;
  store?: string;
  cluster?: string;
  webhook?: URL | '';
  webhookFormat?: FormatName | '';
  alertEnvironments?: string[] | '';
  traceUrl?: string;
  sourceUrl?: string;
  publicUrl?: URL | '';
  retentionDays: number;
  retentionSize: number;
  retentionIssueDays?: number | '';
  maxNewIssues: number;
  openIngest?: boolean;
  allFailures?: boolean;
  print?: boolean;
}

function createPrinter(): EventMerger {
  const color = wantsColor();
  return new EventMerger((event) => {
    // The error is stored either way, so a reader that has stalled costs only its printing.
    if (process.stdout.writableLength < MAX_UNREAD) process.stdout.write(formatText(event, color));
  });
}

/** The built files that a server needs. */
type Built = Pick<ServeOptions, 'pages' | 'worker'>;

async function run(flags: Flags, built: Built): Promise<void> {
  // On a large machine V8 lets garbage grow to four times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=25');
  const printer = (flags.print ?? switchFromEnv('print')) ? createPrinter() : undefined;
  const access = {
    token: secretFromEnv('TRACEFAULT_TOKEN'),
    ingestKey: secretFromEnv('TRACEFAULT_INGEST_KEY'),
    publicUrl: flags.publicUrl || undefined,
  };
  const openIngest = flags.openIngest ?? switchFromEnv('open-ingest');

  if (!flags.webhook && (flags.webhookFormat || flags.alertEnvironments)) {
    printError(new Error('no alert will be sent, since --webhook (or TRACEFAULT_WEBHOOK) is not set'));
  }
  const { startServer } = await import('../serve/serve.ts');
  const server = await startServer({
    host: flags.host,
    port: flags.port,
    grpcPort: flags.grpcPort === '' ? undefined : flags.grpcPort,
    data: flags.data,
    store: flags.store || undefined,
    cluster: flags.cluster || undefined,
    webhook: flags.webhook || undefined,
    webhookFormat: flags.webhookFormat || undefined,
    alertEnvironments: flags.alertEnvironments || undefined,
    traceUrl: flags.traceUrl || undefined,
    sourceUrl: flags.sourceUrl || undefined,
    retention: {
      days: flags.retentionDays,
      bytes: flags.retentionSize,
      issueDays: flags.retentionIssueDays || undefined,
    },
    maxNewIssues: flags.maxNewIssues,
    allFailures: flags.allFailures ?? switchFromEnv('all-failures'),
    access,
    openIngest,
    ...built,
    onStored: printer && ((event) => printer.add(event)),
    onProblem: rateLimitedPrintError(),
  });
  const stopped = untilStopped();
  process.stdout.write(`Dashboard and OTLP/HTTP on ${server.url}\n`);
  if (server.grpcUrl) process.stdout.write(`OTLP/gRPC on ${server.grpcUrl}\n`);
  if (access.token && !access.ingestKey) {
    const who = openIngest
      ? 'Anyone who can reach it may send events.'
      : 'Senders need the ingest key. Sign in, and see "Setup".';
    process.stdout.write(`${who}\n`);
  }
  await Promise.race([stopped, server.failed]).finally(() => server.close());
  printer?.flush();
}

/** `tracefault serve`. */
export function serveCommand(built: Built): Command {
  const command = new Command('serve').description('run the dashboard: OTLP/HTTP, the API and the pages on one port');
  for (const option of serveOptions()) command.addOption(option);
  return command
    .addHelpText('after', '\nSecrets are set by variable only: TRACEFAULT_TOKEN and TRACEFAULT_INGEST_KEY.')
    .action((flags: Flags) => {
      // The default size suits a folder on one machine, and would soon empty a store that was chosen for its room.
      const isUnbounded = flags.store && command.getOptionValueSource('retentionSize') === 'default';
      return run(isUnbounded ? { ...flags, retentionSize: Infinity } : flags, built);
    });
}
