import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { readLaunch } from './launch.ts';
import { toPath } from './paths.ts';

/** Where an app's code is. */
export interface AppFiles {
  /** The folder that paths are relative to. */
  root: string;
  /** The script that the process was started with. */
  main: string | undefined;
  /** When that was, in milliseconds since the epoch. */
  startedAt: number;
}

/** Where this app's code is. By default, its root is the folder of the nearest package.json above the main script. */
export function findAppFiles(given?: string): AppFiles {
  const { cwd } = readLaunch();
  const main = mainScript();
  const root = given ?? findRoot(main, cwd);
  const startedAt = Date.now() - process.uptime() * 1000;
  return { startedAt, root: realFolder(toPath(root, cwd) ?? toPath(`${cwd}/${root}`, cwd) ?? cwd), main };
}

/** The real path of the script that the process was started with, if there is one. */
export function mainScript(): string | undefined {
  const given = readLaunch().script;
  if (!given || !isAbsolute(given)) return undefined;
  try {
    // `node dist/main` and `node .` name a file too. Not require.resolve(), which webpack would rewrite.
    const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();
    const file = [given, `${given}.js`].find(isFile);
    if (file) return realpathSync(file);
    const manifest = join(given, 'package.json');
    const { main = '.' } = (isFile(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : {}) as { main?: string };
    const entry = [main, `${main}.js`, `${main}/index.js`].map((name) => join(given, name)).find(isFile);
    return entry && realpathSync(entry);
  } catch {
    return undefined;
  }
}

/** The folder of the nearest package.json above the main script, else the working directory. */
export function findRoot(main: string | undefined, cwd: string): string {
  if (!main) return cwd;
  // A project started through one of its dependencies, such as a test runner, is still the app.
  const [project = main] = main.split(`${sep}node_modules${sep}`);
  const launched = project !== main && `${cwd}${sep}`.startsWith(`${project}${sep}`);
  for (let folder = launched ? cwd : dirname(main); ; folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
    if (folder === dirname(folder)) return cwd;
  }
}

/** A folder as stacks spell it, which is without links. */
function realFolder(folder: string): string {
  try {
    return realpathSync(folder);
  } catch {
    return folder;
  }
}
