import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir, userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { installFromCondaForge, installOnDemand } from './on-demand.ts';
import { run, start } from './processes.ts';
import { findProgram, freePort, systemProgram } from './system.ts';

/** An empty database server on loopback. */
export interface Database {
  port: number;
  stop(): Promise<void>;
}

const newFolder = () => mkdtempSync(join(tmpdir(), 'tracefault-'));

async function serve(
  binary: string,
  args: (port: number) => string[],
  ready: string,
  folder: string,
): Promise<Database> {
  const port = await freePort();
  const { child, output, ended } = start(binary, args(port), { cwd: folder });
  // Without Vitest's help, since the benchmarks use this too.
  for (const giveUpAt = Date.now() + 60_000; !(output.stdout + output.stderr).includes(ready); await setTimeout(50)) {
    if (Date.now() > giveUpAt) throw new Error(`${binary} did not start\n${output.stdout}${output.stderr}`);
  }
  return {
    port,
    async stop() {
      child.kill('SIGKILL');
      await ended;
      rmSync(folder, { recursive: true });
    },
  };
}

/** PostgreSQL, built for WebAssembly, in this process. Its user is `postgres`. */
export async function startPostgres(setUp = ''): Promise<Database> {
  const folder = await installOnDemand({ '@electric-sql/pglite': '0.6.3', '@electric-sql/pglite-socket': '0.3.4' });
  const require = createRequire(`${folder}/`);
  const db = await require('@electric-sql/pglite').PGlite.create();
  await db.exec(setUp);
  const port = await freePort();
  const { PGLiteSocketServer } = require('@electric-sql/pglite-socket');
  const server = new PGLiteSocketServer({ db, port, host: '127.0.0.1', maxConnections: 20 });
  await server.start();
  return { port, stop: () => server.stop().then(() => db.close()) };
}

/** MariaDB. Its user is `root`. */
export async function startMariaDb(): Promise<Database> {
  const installer = await systemProgram(['mariadb-install-db'], ['--no-install-recommends', 'mariadb-server']);
  const folder = newFolder();
  const common = ['--no-defaults', `--datadir=${folder}/data`, `--user=${userInfo().username}`];
  await run(installer, [...common, '--auth-root-authentication-method=normal', '--skip-test-db']);
  const args = (port: number) => [...common, `--port=${port}`, '--bind-address=127.0.0.1', `--socket=${folder}/socket`];
  return serve(join(dirname(installer), '../sbin/mariadbd'), args, 'ready for connections', folder);
}

export async function startRedis(): Promise<Database> {
  const binary = await systemProgram(['redis-server'], ['--no-install-recommends', 'redis-server']);
  const args = (port: number) => ['--port', String(port), '--bind', '127.0.0.1', '--save', ''];
  return serve(binary, args, 'Ready to accept', newFolder());
}

/** Debian has no MongoDB, so it comes from PATH or from conda-forge. */
export async function startMongoDb(): Promise<Database> {
  const binary = findProgram(['mongod']) ?? join(await installFromCondaForge('mongodb=8.3.7'), 'bin/mongod');
  const args = (port: number) => [`--port=${port}`, '--bind_ip=127.0.0.1', '--dbpath=.', '--nounixsocket'];
  return serve(binary, args, 'Waiting for connections', newFolder());
}
