import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { readText, safely } from '@tracefault/core/internal';
import { readLaunch } from '@tracefault/sourcemaps/internal/node';

/** The `package.json` in a folder, if it has a valid one. */
export function readManifest(folder: string): unknown {
  return safely((): unknown => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')));
}

/** A folder and all that are above it, nearest first. */
export function foldersUp(folder: string): string[] {
  return folder === dirname(folder) ? [folder] : [folder, ...foldersUp(dirname(folder))];
}

/** The name and version in the app's own `package.json`. */
export function findApp(root: string | undefined): { name: string; version?: string } {
  const { script: given = 'node', cwd } = readLaunch();
  const script = resolve(given);
  // A tool in `node_modules`, such as ts-node, may be shared by all the apps of a workspace.
  const [project] = script.split('node_modules');
  const start = `${cwd}${sep}`.startsWith(project!) && project !== script ? cwd : dirname(script);
  let version: string | undefined;
  for (const folder of foldersUp(root ?? start)) {
    const manifest = folder.includes('node_modules') && folder !== root ? undefined : readManifest(folder);
    const name = readText(manifest, 'name');
    version ??= readText(manifest, 'version');
    if (name) return { name, version };
  }
  return { name: `unknown_service:${basename(script)}`, version };
}
