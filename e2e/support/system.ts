import { once } from 'node:events';
import { accessSync, constants, statSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { run } from './processes.ts';

/** The first of these programs that can be run. A name without a folder is looked for on PATH. */
export function findProgram(names: string[], env = process.env): string | undefined {
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  return names
    .flatMap((name) => (/[\\/]/.test(name) ? [name] : folders.map((folder) => join(folder, name))))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}

/** A program from PATH. Where it is missing and this is root on Debian, as in CI, its packages are installed. */
export async function systemProgram(names: string[], packages: string[]): Promise<string> {
  if (!findProgram(names) && process.getuid?.() === 0 && findProgram(['apt-get'])) {
    const env = { DEBIAN_FRONTEND: 'noninteractive' };
    // Test files run side by side, and apt-get does not wait for its own lock when it updates.
    const inTurn = [join(tmpdir(), 'tracefault-apt.lock'), 'apt-get'];
    await run('flock', [...inTurn, 'update'], { env });
    await run('flock', [...inTurn, '-o', 'DPkg::Lock::Timeout=120', 'install', '--yes', ...packages], { env });
  }
  const path = findProgram(names);
  if (!path) throw new Error(`${names[0]} is not on PATH. On Debian: apt-get install ${packages.join(' ')}`);
  return path;
}

/** A port on loopback that nothing listens on just now. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
