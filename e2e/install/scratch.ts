import { cpSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { ROOT, run } from '../support/processes.ts';

/** A folder outside the checkout, removed after the suite. */
export function scratchFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tracefault-')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Makes `folder` a git repository of the checkout's tracked files as they are now, committed or not. */
export async function snapshot(folder: string): Promise<void> {
  const tracked = (await run('git', ['ls-files', '-z'])).split('\0').filter(Boolean);
  for (const file of tracked) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));

  // Under a git hook, GIT_DIR and its like would point these commands at the checkout.
  const unset = Object.keys(process.env).filter((name) => name.startsWith('GIT_'));
  const env = { ...Object.fromEntries(unset.map((name) => [name, undefined])), GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args: string[]) => run('git', args, { cwd: folder, env });
  await git('init');
  await git('add', '--all', '--force');
  await git('-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Snapshot');
}

/** Makes `folder` an app, and installs `specs` in it. */
export async function installApp(folder: string, specs: string[]): Promise<void> {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'scratch', private: true }));
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...specs], { cwd: folder });
}

/** Packs every package into `folder`, and gives the tarballs' paths. */
export async function packAll(folder: string): Promise<string[]> {
  await run('npm', ['pack', '-w', 'packages', '--pack-destination', folder]);
  return readdirSync(folder).map((file) => join(folder, file));
}
