// Installs the libraries that the benchmarks compare with, unless that is done.
// JavaScript, because the TypeScript beside it does not compile without them.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const STAMP = 'node_modules/.tracefault-lockfile';

process.chdir(fileURLToPath(new URL('.', import.meta.url)));

const lockfile = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lockfile) {
  console.log("Installing the benchmarks' peers…");
  // Through a shell, because npm is a batch file on Windows.
  const { status } = spawnSync('npm ci --include=dev --no-audit --no-fund', { shell: true, stdio: 'inherit' });
  if (status !== 0) {
    console.error('Setup stopped, because "npm ci" failed in bench/. Its output is above.');
    process.exit(status ?? 1);
  }
  writeFileSync(STAMP, lockfile);
}
