import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { connect as connectSecurely } from 'node:tls';
import { createClient } from '@clickhouse/client';
import { parseAddress } from '../../packages/dashboard/src/store/clickhouse/database/address.ts';
import { startNodes } from './clickhouse-nodes.ts';

/** A ClickHouse for tests, reached through a loopback relay that can cut it off. */
export interface ClickHouse {
  /** The server, with credentials and no database. */
  url: string;
  /** The URL of a database that does not exist yet. */
  database(): string;
  /** The same for a user who has only the manual's grants, unless the server is somebody else's. */
  limitedDatabase(): string;
  /** Each node, past the relays. */
  nodeUrls: string[];
  /** The `ON CLUSTER` statements so far. */
  ddl: string[];
  /** Breaks every connection and refuses new ones. */
  stop(): Promise<void>;
  /** Takes connections but answers nothing. */
  stall(): void;
  /** Ends a `stop` or a `stall`. */
  resume(): Promise<void>;
  /** Removes the databases, and ends the engine if it was started here. */
  close(): Promise<void>;
}

/** Uses the server in CLICKHOUSE_URL, or else starts one. Shards are always started here. */
export async function startClickHouse(shards = 1): Promise<ClickHouse> {
  const given = shards === 1 && process.env.CLICKHOUSE_URL;
  const engine = given ? { url: given, nodeUrls: [given], ddl: [], end: undefined } : await startNodes(shards);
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

  function database(): string {
    databases.push(`tracefault_test_${randomBytes(6).toString('hex')}`);
    return `${url}/${databases.at(-1)}`;
  }

  return {
    url,
    database,
    limitedDatabase: () => (given ? database() : database().replace('//admin:', '//limited:')),
    nodeUrls: engine.nodeUrls,
    ddl: engine.ddl,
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
