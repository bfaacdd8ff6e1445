import { printable } from '@tracefault/core/internal';
import type { UploadOptions } from '@tracefault/sourcemaps/internal/build';
import { Command } from 'commander';

/** `tracefault sourcemaps`, which prepares a build's source maps. */
export function sourcemapsCommand(): Command {
  const command = new Command('sourcemaps').description("prepare a build's source maps");
  command
    .command('inject')
    .description('give each script and its source map a debug id, in place')
    .argument('<dir>', "the build's output folder")
    .action(inject);
  command
    .command('upload')
    .description('send the source maps to the dashboard, with TRACEFAULT_TOKEN if it has one')
    .argument('<dir>', "the build's output folder, which is stamped first unless a release is given")
    .option('--endpoint <url>', 'the dashboard (default: http://127.0.0.1:4318, env: TRACEFAULT_ENDPOINT)')
    .option('--release <name>', 'for scripts without debug ids, the release they report (env: TRACEFAULT_RELEASE)')
    .action(upload);
  return command;
}

async function upload(directory: string, options: UploadOptions): Promise<void> {
  const { injectDirectory, readMaps, resolveTarget, uploadMap } = await import('@tracefault/sourcemaps/internal/build');
  const target = resolveTarget(options);
  // A stamp moves a script's lines, so maps that are found by release must stay as the deployed scripts are.
  const { pairs, changed } = target.release ? { pairs: readMaps(directory), changed: [] } : injectDirectory(directory);
  if (changed.length > 0) {
    process.stdout.write(
      'Gave the scripts debug ids. Deploy them as they are now, or use --release on a fresh build.\n',
    );
  }
  for (const pair of pairs) {
    await uploadMap(pair, target);
    process.stdout.write(`uploaded  ${printable(pair.name)}\n`);
  }
}

async function inject(directory: string): Promise<void> {
  const { injectDirectory } = await import('@tracefault/sourcemaps/internal/build');
  const { pairs, changed, withoutMap } = injectDirectory(directory);
  const rewritten = new Set(changed);
  const paired = new Set(pairs.flatMap(({ name, mapName }) => [name, mapName]));
  const lines = [
    ...pairs.map(({ name, mapName = name, debugId }) => {
      return `${rewritten.has(name) || rewritten.has(mapName) ? 'stamped  ' : 'unchanged'} ${name} ${debugId}`;
    }),
    ...withoutMap.map((name) => `skipped   ${name} (no source map)`),
    ...changed.filter((name) => !paired.has(name)).map((name) => `updated   ${name} (integrity hashes)`),
  ];
  if (changed.length > 0) {
    lines.push('Files kept their names. Hashes of them that are kept elsewhere must be computed after this step.');
  }
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
}
