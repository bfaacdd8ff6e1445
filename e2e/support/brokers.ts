import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import type { Database } from './databases.ts';
import { start } from './processes.ts';
import { freePort, systemProgram } from './system.ts';

/** RabbitMQ, with all of Erlang's ports on loopback too. */
export async function startRabbitMq(): Promise<Database> {
  const binary = await systemProgram(
    ['/usr/lib/rabbitmq/bin/rabbitmq-server'],
    ['--no-install-recommends', 'rabbitmq-server'],
  );
  const folder = mkdtempSync(join(tmpdir(), 'tracefault-'));
  const [port, ofNodes, ofNames] = [await freePort(), await freePort(), await freePort()];
  const env = {
    HOME: folder,
    ERL_EPMD_ADDRESS: '127.0.0.1',
    ERL_EPMD_PORT: String(ofNames),
    RABBITMQ_NODENAME: 'test@localhost',
    RABBITMQ_NODE_IP_ADDRESS: '127.0.0.1',
    RABBITMQ_NODE_PORT: String(port),
    RABBITMQ_DIST_PORT: String(ofNodes),
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: '-kernel inet_dist_use_interface {127,0,0,1} +sbwt none',
    RABBITMQ_MNESIA_BASE: folder,
    RABBITMQ_LOG_BASE: folder,
    RABBITMQ_ENABLED_PLUGINS_FILE: join(folder, 'plugins'),
  };
  const names = start('epmd', [], { env });
  const server = start(binary, [], { cwd: folder, env });
  await vi.waitFor(() => expect(server.output.stdout + server.output.stderr).toContain('completed with'), 120_000);
  return {
    port,
    async stop() {
      for (const { child, ended } of [server, names]) await (child.kill() && ended);
      rmSync(folder, { recursive: true });
    },
  };
}

/** librdkafka's stand-in for a Kafka cluster, which speaks the protocol. Neither Debian nor conda-forge has Kafka itself. */
export async function startKafka(): Promise<Database> {
  const binary = await systemProgram(['kcat'], ['--no-install-recommends', 'kcat']);
  const { child, output, ended } = start(binary, [
    '-b',
    '127.0.0.1:1',
    '-X',
    'test.mock.num.brokers=1',
    '-C',
    '-t',
    'idle',
    '-d',
    'mock',
  ]);
  const port = await vi.waitFor(() => /bootstrap.servers=127\.0\.0\.1:(\d+)/.exec(output.stderr)![1], 30_000);
  return { port: Number(port), stop: async () => void (await (child.kill('SIGKILL') && ended)) };
}
