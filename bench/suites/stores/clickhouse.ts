import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { startDashboard, type Storage } from '../dashboard/servers.ts';

/** An empty ClickHouse database. */
export interface Database extends Storage {
  /** Resolves once a dashboard has summed up the finished hours, as it does every minute. */
  settled(): Promise<void>;
  /** The bytes on disk of each table. */
  tables(): Promise<Record<string, number>>;
  version(): Promise<string>;
}

const TABLES = `
  SELECT table, sum(bytes_on_disk) FROM system.parts WHERE active AND database = currentDatabase() GROUP BY table`;

const UNSETTLED = `
  SELECT count() FROM (SELECT issue, hour, sum(changes) AS due FROM touches GROUP BY issue, hour) AS touched
  LEFT JOIN (SELECT issue, hour, max(version) AS done FROM hours GROUP BY issue, hour) AS summed USING (issue, hour)
  WHERE due > done AND hour < intDiv(toUnixTimestamp(now()), 3600)`;

function toDatabase(store: string): Database {
  const { host, pathname, username, password } = new URL(store);
  const authorization = `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}`;
  const database = pathname.slice(1);
  async function rows(body: string): Promise<string[][]> {
    const response = await fetch(`http://${host}/?database=${database}`, {
      method: 'POST',
      headers: { authorization },
      body,
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`ClickHouse answered ${response.status}: ${text}`);
    return text
      .trim()
      .split('\n')
      .map((line) => line.split('\t'));
  }
  const tables = async (): Promise<Record<string, number>> =>
    Object.fromEntries((await rows(TABLES)).map(([name, bytes]) => [name!, Number(bytes)]));
  return {
    flags: ['--store', store],
    tables,
    bytes: async () => Object.values(await tables()).reduce((sum, bytes) => sum + bytes, 0),
    version: async () => (await rows('SELECT version()'))[0]![0]!,
    async settled() {
      for (let tries = 0; (await rows(UNSETTLED))[0]![0] !== '0'; tries++) {
        if (tries === 600) throw new Error('the finished hours were not summed up within ten minutes');
        await setTimeout(1000);
      }
    },
    remove: async () => void (await rows(`DROP DATABASE ${database} SYNC`)),
  };
}

/** A dashboard sums up the finished hours as it starts and then every minute, so starting another saves the wait. */
export async function settle(database: Database, cli?: string): Promise<void> {
  const second = await startDashboard({ ...database, remove: () => Promise.resolve() }, cli);
  await database.settled();
  await second.stop();
}

/** Starts chdb, or reaches the server in CLICKHOUSE_URL. */
export async function startEngine(): Promise<{ createDatabase(): Promise<Database>; stop(): void }> {
  const child = fork(new URL('engine.js', import.meta.url), { execArgv: ['--import', import.meta.resolve('tsx')] });
  const failed = once(child, 'exit').then(() => Promise.reject(new Error('ClickHouse ended early')));
  const answer = async (): Promise<string> => (await Promise.race([once(child, 'message'), failed]))[0] as string;
  await answer();
  return {
    createDatabase() {
      child.send('database');
      return answer().then(toDatabase);
    },
    stop: () => child.disconnect(),
  };
}
