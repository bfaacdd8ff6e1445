import { Invalid } from '@tracefault/core';
import { Command } from 'commander';
import { DEFAULT_DATA, option } from './options.ts';
import { printError } from './terminal.ts';

interface Flags {
  data: string;
  store?: string;
  cluster?: string;
}

async function run({ data, store, cluster }: Flags): Promise<void> {
  if (!store) throw new Invalid('give --store (or TRACEFAULT_STORE) the URL of the ClickHouse database to copy into');
  // Messages name the folder, and a URL in its place may hold a password.
  if (data.includes('://')) throw new Invalid("--data takes the embedded store's folder, and --store the URL");
  // The copy is worth finishing when nobody reads its progress any more.
  process.stdout.on('error', () => undefined);
  const { migrate } = await import('../migrate/migrate.ts');
  await migrate({
    data,
    store,
    cluster: cluster || undefined,
    print: (line) => process.stdout.write(`${line}\n`),
    onDifference: (text) => printError(new Error(text)),
  });
}

/** `tracefault migrate`. */
export function migrateCommand(): Command {
  return new Command('migrate')
    .description('copy an embedded store into ClickHouse; run it again to resume')
    .addOption(option('--data <dir>', "the embedded store's folder, which is only read", String, DEFAULT_DATA))
    .addOption(option('--store <url>', 'the ClickHouse database to copy into', String))
    .addOption(option('--cluster <name>', 'create replicated and distributed tables on this cluster', String))
    .action(run);
}
