import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { cleanEnvironment, inRounds } from '../../harness/children.ts';
import { duration, factor, judge, printTable } from '../../harness/print.ts';
import { median, ratio } from '../../harness/statistics.ts';
import { withSink } from '../node/sink.ts';
import type { Framework } from './apps.ts';

const FRAMEWORKS: readonly Framework[] = ['express', 'fastify', 'hono'];
const CONNECTIONS = 16;
const REQUESTS = 32 * CONNECTIONS;

async function load(port: number, agent: Agent): Promise<void> {
  const connection = async (): Promise<void> => {
    for (let sent = 0; sent < REQUESTS / CONNECTIONS; sent++) {
      const status = await new Promise((resolve, reject) => {
        get({ host: '127.0.0.1', port, path: '/users/42', agent }, (response) => {
          response.resume().on('end', () => resolve(response.statusCode));
        }).on('error', reject);
      });
      assert.equal(status, 200);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, connection));
}

async function compare(framework: Framework, endpoint: string): Promise<string[]> {
  const server = fork(new URL('server.js', import.meta.url), [framework, endpoint], { env: cleanEnvironment() });
  const agent = new Agent({ keepAlive: true });
  const [ports] = (await once(server, 'message')) as [Record<'plain' | 'adapted', number>];
  const cpu = async (): Promise<number> => (server.send('cpu'), ((await once(server, 'message')) as [number])[0]);
  const turn = async (app: keyof typeof ports): Promise<number> => {
    const before = await cpu();
    await load(ports[app], agent);
    return ((await cpu()) - before) / REQUESTS;
  };

  await inRounds(['plain', 'adapted'], 10, turn);
  const { plain, adapted } = await inRounds(['plain', 'adapted'], 61, turn);
  agent.destroy();
  server.disconnect();
  const cost = ratio(adapted, plain);
  return [framework, duration(median(plain)), duration(median(adapted)), factor(cost), judge(cost, { atMost: 1.05 })];
}

const rows = [['', 'traced', 'with the adapter']];
for (const framework of FRAMEWORKS) rows.push((await withSink((endpoint) => compare(framework, endpoint)))[0]);
printTable("The server's CPU for a request that does not fail", rows);
