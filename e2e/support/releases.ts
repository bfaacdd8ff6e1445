import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './processes.ts';

/** The commit of each release. */
export const RELEASES = { '0.1.0': '8b878f4' };

/** The tarballs of a release, built once from this repository's history. */
export async function releasedTarballs(version: keyof typeof RELEASES): Promise<string[]> {
  const folder = join(ROOT, '.tmp', 'tools', `release-${version}`);
  if (!existsSync(folder)) {
    mkdirSync(join(folder, '..'), { recursive: true });
    const checkout = mkdtempSync(`${folder}-`);
    try {
      await run('git', ['clone', '--quiet', '--no-checkout', ROOT, checkout]);
      await run('git', ['checkout', '--quiet', RELEASES[version]], { cwd: checkout }).catch((cause) => {
        throw new Error(`Release ${version} is not in this clone's history; run "git fetch --unshallow"`, { cause });
      });
      await run(process.execPath, ['scripts/setup.mjs'], { cwd: checkout });
      mkdirSync(join(checkout, 'packed'));
      await run('npm', ['pack', '-w', 'packages', '--pack-destination', 'packed'], { cwd: checkout });
      renameSync(join(checkout, 'packed'), folder);
    } finally {
      rmSync(checkout, { recursive: true, force: true });
    }
  }
  return readdirSync(folder).map((file) => join(folder, file));
}
