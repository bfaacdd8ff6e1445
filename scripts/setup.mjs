// Makes a checkout ready to run: installs what the lockfile names, unless that is done, and builds.
// JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const STAMP = 'node_modules/.tracefault-lockfile';

/**
 * Runs a command, and ends this process if it fails.
 * @param {string} command
 * @returns {void}
 */
function run(command) {
  // Through a shell, because npm is a batch file on Windows.
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status === 0) return;
  console.error(`Setup stopped, because "${command}" failed. Its output is above.`);
  process.exit(status ?? 1);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const lockfile = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lockfile) {
  console.log('Installing dependencies…');
  // "ci" would first delete what is there. The build tools are needed under NODE_ENV=production too.
  run(`npm ${existsSync('node_modules') ? 'install --no-save' : 'ci'} --include=dev --no-audit --no-fund`);
  writeFileSync(STAMP, lockfile);
}
run('node scripts/turbo.mjs build');
