import { printable } from '@tracefault/core/internal';
import { Command } from 'commander';

/** `tracefault sourcemaps`, which prepares a build's source maps. */
export function sourcemapsCommand(): Command {
  const command = new Command('sourcemaps').description("prepare a build's source maps");
  command
    .command('inject')
    .description('give each script and its source map a debug id, in place')
    .argument('<dir>', "the build's output folder")
    .action(inject);
  return command;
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
