import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { backupCommand } from './backup.ts';
import { migrateCommand } from './migrate.ts';
import { serveCommand } from './serve.ts';
import { sourcemapsCommand } from './sourcemaps.ts';
import { tailCommand } from './tail.ts';
import { printError } from './terminal.ts';

const built = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

const program = new Command('tracefault')
  .description('Shows the errors that OpenTelemetry SDKs send, with their causes and traces.')
  .version(manifest.version, '-v, --version')
  .addCommand(serveCommand({ pages: built('pages'), worker: built('worker.js') }))
  .addCommand(tailCommand())
  .addCommand(sourcemapsCommand())
  .addCommand(backupCommand(built('backup-copy.js')))
  .addCommand(migrateCommand());

// Commander repeats a misspelt flag with its value, and the URL of a store or a webhook holds a secret.
function hideUrls(command: Command): void {
  command.configureOutput({
    outputError: (text, write) => write(text.replace(/^error:/, 'tracefault:').replace(/:\/\/.*/g, '://…')),
  });
  command.commands.forEach(hideUrls);
}

hideUrls(program);
program.parseAsync().catch((error: unknown) => {
  printError(error);
  process.exitCode = 1;
});
