import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { ROOT, run } from './processes.ts';
import { findProgram } from './system.ts';

const TOOLS = join(ROOT, '.tmp', 'tools');

/** The variables that keep tools from reporting usage or looking for updates. */
export const QUIET = {
  DO_NOT_TRACK: '1',
  DENO_NO_UPDATE_CHECK: '1',
  NEXT_TELEMETRY_DISABLED: '1',
  npm_config_update_notifier: 'false',
};

/**
 * Installs packages that are too big for the default install, once, and resolves to the folder that holds their
 * `node_modules`. Install scripts do not run, so take a binary from the package for this platform.
 *
 * @example
 * const folder = await installOnDemand({ deno: '2.9.6' });
 */
export async function installOnDemand(dependencies: Record<string, string>): Promise<string> {
  for (const [name, version] of Object.entries(dependencies)) {
    if (!/^(npm:.+@)?\d+\.\d+\.\d+(-[\w.]+)?$/.test(version))
      throw new Error(`${name}@${version} is not pinned; give an exact version`);
  }
  const manifest = JSON.stringify({ private: true, dependencies });
  const folder = join(TOOLS, createHash('sha256').update(manifest).digest('hex').slice(0, 12));
  return makeOnce(folder, async (draft) => {
    writeFileSync(join(draft, 'package.json'), manifest);
    const flags = ['--ignore-scripts', '--no-audit', '--no-fund', '--prefer-offline'];
    await run('npm', ['install', '--prefix', draft, ...flags], { cwd: draft, env: QUIET });
  });
}

/** Makes a folder unless it is there. It gets its name last, so that an interrupted or concurrent run's is never taken for finished. */
export async function makeOnce(folder: string, fill: (draft: string) => Promise<void>): Promise<string> {
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    await fill(draft);
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

const NODE_VERSIONS = { 22: { conda: '22.22.3', npm: '22.22.0' }, 24: { conda: '24.16.0', npm: '24.23.0' } };

/** Installs a newer Node, and resolves to its binary: conda-forge's build where micromamba is at hand, else a copy from npm. */
export async function nodeBinary(major: keyof typeof NODE_VERSIONS): Promise<string> {
  const { conda, npm } = NODE_VERSIONS[major];
  if (findProgram(['micromamba'])) return join(await installFromCondaForge(`nodejs=${conda}`), 'bin/node');
  // The `node` package only fetches this one, in an install script.
  const system = process.platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : process.platform;
  const name = `node-${system}-${process.arch}`;
  return join(await installOnDemand({ [name]: npm }), 'node_modules', name, 'bin/node');
}

/** Installs a program from conda-forge, once, and resolves to its prefix. */
export async function installFromCondaForge(spec: string): Promise<string> {
  const link = join(TOOLS, spec.replace('=', '-'));
  if (existsSync(link)) return link;
  if (!findProgram(['micromamba'])) throw new Error(`${spec} is not installed; put it or micromamba on PATH`);
  // A prefix cannot be moved, so a link marks the one that is finished.
  mkdirSync(TOOLS, { recursive: true });
  const draft = mkdtempSync(`${link}-`);
  try {
    const flags = ['--yes', '--quiet', '--override-channels', '--channel', 'conda-forge'];
    await run('micromamba', ['create', ...flags, '--prefix', join(draft, 'prefix'), spec]);
    symlinkSync(join(basename(draft), 'prefix'), link);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!existsSync(link)) throw error;
  }
  return link;
}

/** The pnpm that tests install with. */
export const PNPM_VERSION = '10.34.10';
