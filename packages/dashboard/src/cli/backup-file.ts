import { spawn } from 'node:child_process';
import { closeSync, existsSync, fsyncSync, openSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { Conflict, Unavailable } from '@tracefault/core';
import { safely } from '@tracefault/core/internal';
import type { Backup } from '../store/embedded/copy.ts';
import type { CopyResult } from './backup-copy.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const HOST = hostname().replace(/[^\w-]/g, '_');
/** An unfinished copy, or SQLite's journal for it, with the machine and the process that wrote it. */
const PARTIAL = /\.tracefault\.([\w-]+)\.(\d+)\.partial(-journal)?$/;
/** After this long without a write, another machine has given its copy up too. */
const ABANDONED_MS = 3_600_000;

function isGone(pid: number): boolean {
  try {
    // A restarted container has its predecessor's process id.
    return process.kill(pid, 0) && pid === process.pid;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Deletes the copies that nobody is writing any more, such as that of a backup which was killed. */
function removePartials(folder: string): void {
  for (const name of safely(() => readdirSync(folder)) ?? []) {
    const [, host, pid] = PARTIAL.exec(name) ?? [];
    const path = join(folder, name);
    const isAbandoned = (): boolean =>
      host === HOST ? isGone(Number(pid)) : Date.now() - statSync(path).mtimeMs > ABANDONED_MS;
    if (host) safely(() => isAbandoned() && rmSync(path));
  }
}

/** Runs the program that copies. A signal ends it, and is then an error here. */
async function copyIn(program: string, dir: string, target: string): Promise<Backup> {
  const child = spawn(process.execPath, [program, dir, target], { stdio: ['ignore', 'pipe', 'inherit'] });
  const stop = (): void => void child.kill('SIGKILL');
  // They stay: under npm, one Ctrl-C arrives twice, and the second must not cut the cleaning short.
  for (const signal of SIGNALS) process.on(signal, stop);
  const [output] = await Promise.all([text(child.stdout), once(child, 'close')]);
  if (child.exitCode !== 0) throw new Error('the backup was interrupted');
  const result = JSON.parse(output) as CopyResult;
  if ('problem' in result) throw new Error(result.problem);
  return result;
}

/** Copies the store in a folder with `program`. `file` appears only when whole, and nothing else stays behind. */
export async function backUp(program: string, dir: string, file: string): Promise<Backup> {
  if (existsSync(file)) throw new Conflict(`${file} is already there; name a new file`);
  const partial = resolve(`${file}.tracefault.${HOST}.${process.pid}.partial`);
  removePartials(dirname(partial));
  try {
    closeSync(openSync(partial, 'wx', 0o600));
    const backup = await copyIn(program, dir, partial);
    const handle = openSync(partial, 'r+');
    try {
      fsyncSync(handle);
    } finally {
      closeSync(handle);
    }
    renameSync(partial, file);
    return backup;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Unavailable(`cannot write ${file}: ${code === 'ENOENT' ? 'its folder does not exist' : message}`);
  } finally {
    removePartials(dirname(partial));
  }
}
