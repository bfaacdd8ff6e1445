import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { vi } from 'vitest';

/** The checkout. */
export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Where a command runs, and the variables to add to its environment. */
export interface Where {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
}

// What npm, Vitest or the developer's shell has set must not steer a child. npm's own settings, such as a mirror, may.
const INHERITED =
  /^(OTEL_|TRACEFAULT_|GITHUB_SHA$|CI_COMMIT_SHA$|VITEST|NODE_(ENV|OPTIONS|PATH)$|FORCE_COLOR$|npm_(?!config_)|npm_config_local_prefix)/;

/** Starts a command, and collects its output. */
export function start(command: string, args: string[], { cwd = ROOT, env }: Where = {}) {
  const clean = Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name)));
  const child = spawn(command, args, { cwd, env: { ...clean, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([status]) => ({ status: status as number | null, ...output }));
  return { child, output, ended };
}

/** Runs a command that has to succeed, and resolves to its stdout. */
export async function run(command: string, args: string[], where?: Where): Promise<string> {
  const { status, stdout, stderr } = await start(command, args, where).ended;
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${status}\n${stdout}\n${stderr}`);
  return stdout;
}

/** Runs `tracefault tail` for as long as `use` takes, and resolves to the errors that it printed. */
export async function tailing(cli: string, flags: string[], use: (url: string) => Promise<unknown>): Promise<string> {
  const { child, output, ended } = start(cli, ['tail', '--port', '0', ...flags]);
  try {
    const url = await vi.waitFor(() => {
      const [found] = /http:\/\/[\w.]+:\d+/.exec(output.stdout + output.stderr) ?? [];
      if (!found) throw new Error(`tracefault tail did not start\n${output.stderr}`);
      return found;
    }, 30_000);
    await use(url);
  } finally {
    child.kill();
  }
  const { stdout } = await ended;
  return flags.includes('--json') ? stdout : stdout.slice(stdout.indexOf('\n') + 1);
}
