import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

/** Each is a program at `suites/NAME/main.ts`, which exits with 1 if it misses a target. */
const SUITES = ['errors', 'chains', 'node', 'requests', 'work', 'adapters', 'size', 'dashboard'];
/** These install something large, so they run only when named. */
const ON_REQUEST = ['stores', 'upgrade'];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => ![...SUITES, ...ON_REQUEST].includes(name));
if (unknown !== undefined) {
  console.error(
    `There is no suite "${unknown}". Choose from ${SUITES.join(', ')}, which all run by default, and ${ON_REQUEST.join(', ')}.`,
  );
  process.exit(2);
}

console.log(`Node ${process.version}, ${process.platform} ${process.arch}, ${cpus().length} × ${cpus()[0]?.model}`);

const failed = (asked.length > 0 ? asked : SUITES).filter((name) => {
  console.log(`\n== ${name}`);
  // A process for each suite, so that the hooks and heap of one cannot slow the next.
  const program = fileURLToPath(new URL(`suites/${name}/main.js`, import.meta.url));
  const env = { ...process.env, NODE_OPTIONS: '' };
  return spawnSync(process.execPath, [program], { stdio: 'inherit', env }).status !== 0;
});

console.log(failed.length > 0 ? `\nMissed a target or failed: ${failed.join(', ')}` : '\nEvery target was met.');
process.exitCode = failed.length > 0 ? 1 : 0;
