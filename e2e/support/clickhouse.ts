import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect as connectSecurely } from 'node:tls';
import { fileURLToPath } from 'node:url';
import { createClient } from '@clickhouse/client';
import { parseAddress } from '../../packages/dashboard/src/store/clickhouse/database/address.ts';
import { installOnDemand } from './on-demand.ts';

/** A ClickHouse for tests, reached through a loopback relay that can cut it off. */
export interface ClickHouse {
  /** The server, with credentials and no database. */
  url: string;
  /** The URL of a database that does not exist yet. */
  database(): string;
  /** Breaks every connection and refuses new ones. */
  stop(): Promise<void>;
  /** Takes connections but answers nothing. */
  stall(): void;
  /** Ends a `stop` or a `stall`. */
  resume(): Promise<void>;
  /** Removes the databases, and ends the engine if it was started here. */
  close(): Promise<void>;
}

async function startChdb(): Promise<{ url: string; end: () => Promise<void> }> {
  const tools = await installOnDemand({ chdb: '3.4.0' });
  const data = mkdtempSync(join(tmpdir(), 'tracefault-clickhouse-'));
  const password = randomBytes(12).toString('hex');
  const front = fileURLToPath(new URL('clickhouse-front.mjs', import.meta.url));
  const child = fork(front, [tools, data, '0', password], { execArgv: [] });
  const exited = once(child, 'exit');
  const [port] = await Promise.race([once(child, 'message'), exited.then(() => [])]);
  if (!port) throw new Error('chdb did not start; set CLICKHOUSE_URL to test on a ClickHouse server instead');
  const end = async (): Promise<void> => {
    child.kill('SIGKILL');
    await exited;
    rmSync(data, { recursive: true, force: true });
  };
  return { url: `http://default:${password}@127.0.0.1:${port}`, end };
}

/** Uses the server in CLICKHOUSE_URL, or else starts chdb, which is installed on first use. */
export async function startClickHouse(): Promise<ClickHouse> {
  const engine = process.env.CLICKHOUSE_URL ? { url: process.env.CLICKHOUSE_URL, end: undefined } : await startChdb();
  const { endpoint, username, password } = parseAddress(engine.url);
  const { protocol, hostname, port: targetPort } = new URL(endpoint);
  const host = hostname.replace(/^\[|\]$/g, '');
  const sockets = new Set<Socket>();
  let isStalled = false;

  const relay = createServer({ noDelay: true }, (near) => {
    const far =
      protocol === 'https:'
        ? connectSecurely({ host, servername: host, port: Number(targetPort || 443) })
        : connect({ host, port: Number(targetPort || 80), noDelay: true });
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.on('error', () => socket.destroy()).on('close', () => sockets.delete(socket));
    }
    near.on('close', () => far.destroy());
    far.on('close', () => near.end());
    if (!isStalled) near.pipe(far).pipe(near);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  const { port } = relay.address() as AddressInfo;
  const url = `clickhouse://${encodeURIComponent(username)}:${encodeURIComponent(password)}@127.0.0.1:${port}`;
  const databases: string[] = [];
  const cut = (): void => sockets.forEach((socket) => socket.destroy());

  async function stop(): Promise<void> {
    const closed = new Promise((resolve) => relay.close(resolve));
    cut();
    await closed;
  }

  return {
    url,
    database() {
      databases.push(`tracefault_test_${randomBytes(6).toString('hex')}`);
      return `${url}/${databases.at(-1)}`;
    },
    stop,
    stall() {
      isStalled = true;
      for (const socket of sockets) socket.unpipe();
    },
    async resume() {
      if (isStalled) cut();
      isStalled = false;
      if (!relay.listening) await once(relay.listen(port, '127.0.0.1'), 'listening');
    },
    async close() {
      await stop();
      if (engine.end) return engine.end();
      const client = createClient({ url: endpoint, username, password });
      for (const name of databases) await client.command({ query: `DROP DATABASE IF EXISTS ${name}` });
      await client.close();
    },
  };
}
