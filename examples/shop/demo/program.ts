import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';

/** Where the programs run. */
export const SHOP_FOLDER = fileURLToPath(new URL('..', import.meta.url));

/** A server in a child process, whose output goes to the terminal. */
export interface Program {
  url: string;
  /** Everything that it has printed so far, without colours. */
  printed: () => string;
  ended: Promise<unknown>;
  stop: () => Promise<unknown>;
}

/** Starts Node with `args`, and waits for the URL in its first line. It ends when this process does. */
export async function startProgram(
  name: string,
  args: string[],
  env: NodeJS.ProcessEnv,
  { isQuiet = false } = {},
): Promise<Program> {
  const child = spawn(process.execPath, args, { cwd: SHOP_FOLDER, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  process.on('exit', () => child.kill());

  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    output += text;
    if (!isQuiet) process.stdout.write(text);
  });
  const printed = (): string => stripVTControlCharacters(output);

  await Promise.race([until(() => output.includes('\n'), 30), ended]);
  const url = /http:\/\/[\w.]+:\d+/.exec(printed())?.[0];
  if (!url) throw new Error(`${name} did not start`);

  function stop(): Promise<unknown> {
    child.kill();
    return ended;
  }
  return { url, printed, ended, stop };
}

/** Waits until a condition holds, or the time is up. */
export async function until(holds: () => boolean, seconds: number): Promise<void> {
  const deadline = Date.now() + seconds * 1000;
  while (!holds() && Date.now() < deadline) await sleep(25);
}
