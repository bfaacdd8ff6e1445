import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { makeOnce } from './on-demand.ts';
import { ROOT, run } from './processes.ts';

/** The commit of each release. */
export const RELEASES = { '0.1.0': '8b878f4', '0.2.0': 'fe41371' };

/** The tarballs of a release, built once from this repository's history. */
export async function releasedTarballs(version: keyof typeof RELEASES): Promise<string[]> {
  const folder = await makeOnce(join(ROOT, '.tmp', 'tools', `release-${version}`), async (draft) => {
    const checkout = join(draft, 'checkout');
    await run('git', ['clone', '--quiet', '--no-checkout', ROOT, checkout]);
    await run('git', ['checkout', '--quiet', RELEASES[version]], { cwd: checkout }).catch((cause) => {
      throw new Error(`Release ${version} is not in this clone's history; run "git fetch --unshallow"`, { cause });
    });
    await run(process.execPath, ['scripts/setup.mjs'], { cwd: checkout });
    await run('npm', ['pack', '-w', 'packages', '--pack-destination', draft], { cwd: checkout });
    rmSync(checkout, { recursive: true });
  });
  return readdirSync(folder).map((file) => join(folder, file));
}
