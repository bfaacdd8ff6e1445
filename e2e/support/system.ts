import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { findProgram } from './browser-binary.ts';
import { run } from './processes.ts';

/** A program from PATH. Where it is missing and this is root on Debian, as in CI, its packages are installed. */
export async function systemProgram(names: string[], packages: string[]): Promise<string> {
  if (!findProgram(names) && process.getuid?.() === 0 && findProgram(['apt-get'])) {
    const env = { DEBIAN_FRONTEND: 'noninteractive' };
    await run('apt-get', ['update'], { env });
    await run('apt-get', ['-o', 'DPkg::Lock::Timeout=120', 'install', '--yes', ...packages], { env });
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
