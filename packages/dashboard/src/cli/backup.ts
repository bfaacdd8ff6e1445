import { Invalid } from '@tracefault/core';
import { printable } from '@tracefault/core/internal';
import { Command } from 'commander';
import { backUp } from './backup-file.ts';
import { DEFAULT_DATA, option, unquote } from './options.ts';

async function run(program: string, file: string, { data }: { data: string }, command: Command): Promise<void> {
  // A folder that is left from before would be copied, and pass for the store.
  if (unquote(process.env.TRACEFAULT_STORE ?? '') && command.getOptionValueSource('data') !== 'cli') {
    throw new Invalid(
      "TRACEFAULT_STORE is set, and backup copies only an embedded store; use ClickHouse's BACKUP, or name a folder with --data",
    );
  }
  if (`${file} ${data}`.includes('://')) throw new Invalid('backup takes paths, and no URLs');
  if (!file.trim()) throw new Invalid('name the file to create');
  const { issues, events } = await backUp(program, data, file);
  process.stdout.write(`Wrote ${printable(file)} (issues: ${issues}, events: ${events})\n`);
}

/** `tracefault backup`. `program` is the built `backup-copy.ts`. */
export function backupCommand(program: string): Command {
  return new Command('backup')
    .description('copy the embedded store into one file, also while the dashboard runs')
    .argument('<file>', 'the file to create; to restore, put it in an empty folder as tracefault.db')
    .addOption(option('--data <dir>', "the embedded store's folder, which is only read", String, DEFAULT_DATA))
    .action((file: string, flags: { data: string }, command: Command) => run(program, file, flags, command));
}
