import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cleanEnvironment } from '../../harness/children.ts';

const CLI = fileURLToPath(new URL('../../../../packages/dashboard/bin/tracefault.js', import.meta.url));

/** An empty store for one server. */
export interface Storage {
  /** What points `tracefault serve` at it. */
  flags: string[];
  bytes(): Promise<number>;
  remove(): Promise<void>;
}

/** A running server. */
export interface Server {
  url: string;
  storage: Storage;
  /** Ends it, removes its store, and resolves to the most memory that it ever had, in MiB. */
  stop(): Promise<number>;
}

/** A temporary folder, for the embedded store. */
export function createFolder(): Promise<Storage> {
  const dir = mkdtempSync(join(tmpdir(), 'tracefault-bench-'));
  const remove = (): void => rmSync(dir, { recursive: true, force: true });
  process.on('exit', remove);
  return Promise.resolve({
    flags: ['--data', dir],
    bytes: () => Promise.resolve(readdirSync(dir).reduce((sum, name) => sum + statSync(join(dir, name)).size, 0)),
    remove: () => Promise.resolve(remove()),
  });
}

async function launch(args: string[], storage: Storage): Promise<Server> {
  const probe = new URL('peak.js', import.meta.url).href;
  const child = spawn(process.execPath, ['--import', probe, ...args], {
    env: cleanEnvironment(),
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  const exited = once(child, 'exit');
  let complaints = '';
  child.stderr!.on('data', (text) => (complaints += text));
  const failed = exited.then(() => Promise.reject(new Error(`the server ended early\n${complaints}`)));
  const [line] = (await Promise.race([once(child.stdout!, 'data'), failed])) as [Buffer];
  return {
    url: /http:\S+/.exec(line.toString())![0],
    storage,
    async stop() {
      child.send('peak');
      const [kib] = (await Promise.race([once(child, 'message'), failed])) as [number];
      child.disconnect();
      await exited;
      await storage.remove();
      return kib / 1024;
    },
  };
}

/** Starts `tracefault serve`, with room for everything that is sent. */
export function startDashboard(storage: Storage, cli: string = CLI): Promise<Server> {
  return launch([cli, 'serve', '--port', '0', '--retention-size', '100GB', ...storage.flags], storage);
}

/** Starts the server that ingest is compared with. */
export async function startBare(): Promise<Server> {
  const storage = await createFolder();
  return launch([fileURLToPath(new URL('bare.js', import.meta.url)), storage.flags[1]!], storage);
}
