// ClickHouse's own HTTP and native listeners, which chdb holds. They need python3, to call into its library.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer, request as send } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { installOnDemand } from './on-demand.ts';
import { freePort } from './system.ts';

/** The name of the cluster that the nodes form, a shard each. */
export const CLUSTER = 'main';

/** What the manual says that a user needs. The user `limited` has that in the databases of tests, and nothing else. */
const GRANTS = 'SELECT, INSERT, CREATE DATABASE, CREATE TABLE, ALTER TTL, ALTER COLUMN, ALTER UPDATE, ALTER DELETE';

const LAUNCHER = fileURLToPath(new URL('clickhouse-local.py', import.meta.url));
const LISTEN = `
  SYSTEM START LISTEN TCP; SYSTEM START LISTEN HTTP;
  SELECT sleepEachRow(1) FROM system.numbers SETTINGS max_block_size = 1 FORMAT Null`;

function usersOf(password: string): string {
  const local = '<networks><ip>127.0.0.1</ip></networks><profile>default</profile>';
  const common = `<password>${password}</password>${local}`;
  // A server's shipped configuration asks for no grant on engines, and `clickhouse local` cannot be told so.
  const grants = [`${GRANTS} ON tracefault_test_*.*`, 'TABLE ENGINE ON *'].map(
    (each) => `<query>GRANT ${each}</query>`,
  );
  // `clickhouse local` itself signs in as `default`, without a password.
  return `<clickhouse><profiles><default/></profiles><users>
    <default><password/>${local}</default><admin>${common}</admin><limited>${common}<grants>${grants.join('')}</grants></limited>
  </users></clickhouse>`;
}

function configOf(dir: string, nativePorts: number[], password: string): string {
  const shards = nativePorts.map(
    (port) =>
      `<shard><replica><host>127.0.0.1</host><port>${port}</port><user>admin</user><password>${password}</password></replica></shard>`,
  );
  return `<clickhouse>
    <users_config>${join(dir, 'users.xml')}</users_config>
    <send_crash_reports><enabled>false</enabled></send_crash_reports>
    <access_control_improvements>
      <select_from_system_db_requires_grant>true</select_from_system_db_requires_grant>
    </access_control_improvements>
    <remote_servers><${CLUSTER}>${shards.join('')}</${CLUSTER}></remote_servers>
  </clickhouse>`;
}

async function untilListening(port: number, hasEnded: () => boolean): Promise<void> {
  for (let tries = 0; tries < 600 && !hasEnded(); tries++) {
    if (await fetch(`http://127.0.0.1:${port}/ping`).then(Boolean, () => false)) return;
    await setTimeout(100);
  }
  throw new Error('chdb did not start, for which it needs python3; or set CLICKHOUSE_URL to test on a server');
}

/**
 * `clickhouse local` has no Keeper, so this stands in for its queue of `ON CLUSTER` statements: it sends each of those to
 * every node, with a plain engine for a replicated one. All else goes to the first node as it is.
 */
async function startDdlRelay(ports: number[], onDdl: (sql: string) => void) {
  const relay = createHttpServer({ keepAliveTimeout: 30_000 }, async (request, response) => {
    const given = await buffer(request).catch(() => Buffer.of());
    const clause = ` ON CLUSTER '${CLUSTER}'`;
    const isDdl = !request.url.includes('query=INSERT') && given.includes(clause);
    if (isDdl) onDdl(String(given));
    const plain = (sql: string) => sql.replace(clause, '').replace(/Replicated(\w+)\('.*?', '\{replica}',? ?/, '$1(');
    const body = isDdl ? Buffer.from(plain(String(given))) : given;
    const headers = { ...request.headers, 'content-length': body.length };
    delete headers['transfer-encoding'];
    try {
      for (const port of ports) {
        const forwarded = send({ host: '127.0.0.1', port, method: request.method, path: request.url, headers });
        const [answer] = await once(forwarded.end(body), 'response');
        const isLast = !isDdl || answer.statusCode !== 200 || port === ports.at(-1);
        if (isLast) return void answer.pipe(response.writeHead(answer.statusCode, answer.headers));
        answer.resume();
      }
    } catch {
      response.destroy();
    }
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return relay;
}

/** Starts one node, or several behind a relay. `ddl` collects the `ON CLUSTER` statements that they are sent. */
export async function startNodes(count: number, parent = tmpdir()) {
  const libraries = join(await installOnDemand({ chdb: '3.4.0' }), 'node_modules/@chdb');
  const library = join(libraries, readdirSync(libraries)[0], 'libchdb.so');
  const password = randomBytes(12).toString('hex');
  const [httpPorts, nativePorts, ddl]: [number[], number[], string[]] = [[], [], []];
  while (httpPorts.length < count) {
    httpPorts.push(await freePort());
    nativePorts.push(await freePort());
  }

  const nodes = httpPorts.map((port, index) => {
    const dir = mkdtempSync(join(parent, 'tracefault-clickhouse-'));
    writeFileSync(join(dir, 'users.xml'), usersOf(password));
    writeFileSync(join(dir, 'config.xml'), configOf(dir, nativePorts, password));
    const place = [`--config-file=${join(dir, 'config.xml')}`, `--path=${join(dir, 'data')}`];
    const ports = ['--listen_host=127.0.0.1', `--http_port=${port}`, `--tcp_port=${nativePorts[index]}`];
    const flags = [LAUNCHER, library, ...place, ...ports, `--query=${LISTEN}`];
    const child = spawn('python3', flags, { cwd: dir, stdio: ['pipe', 'ignore', 'inherit'] });
    const ended = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
    return { dir, child, ended, ready: untilListening(port, () => child.exitCode !== null) };
  });
  const relay = count > 1 ? await startDdlRelay(httpPorts, (sql) => ddl.push(sql)) : undefined;

  async function end(): Promise<void> {
    relay?.close().closeAllConnections();
    for (const { dir, child, ended } of nodes) {
      child.stdin.end();
      await ended;
      rmSync(dir, { recursive: true, force: true });
    }
  }
  await Promise.all(nodes.map(({ ready }) => ready)).catch((error) => end().then(() => Promise.reject(error)));
  const urlOf = (port: number) => `http://admin:${password}@127.0.0.1:${port}`;
  const front = (relay?.address() as AddressInfo | undefined)?.port ?? httpPorts[0];
  return { url: urlOf(front), nodeUrls: httpPorts.map(urlOf), ddl, end };
}
