import { request } from 'node:http';
import { BATCH, makeTraffic, type MakeRecord } from './requests.ts';

/** Resolves to the answer's status. */
export function post(url: string, body: Buffer, signal: string = 'logs'): Promise<number> {
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
    request(`${url}/v1/${signal}`, options, (response) => resolve(response.resume().statusCode ?? 0))
      .on('error', reject)
      .end(body);
  });
}

/** What is sent. */
export interface Load {
  makeRecord?: MakeRecord;
  withSpans?: boolean;
}

/** Sends errors from four connections, and resolves to how many were stored each second. */
export async function fill(url: string, events: number, { makeRecord, withSpans }: Load = {}): Promise<number> {
  const start = performance.now();
  let sent = 0;
  const sender = async (): Promise<void> => {
    while (sent < events) {
      sent += BATCH;
      const { logs, traces } = makeTraffic(Math.min(1, sent / events), makeRecord);
      const statuses = [await post(url, logs), withSpans ? await post(url, traces(), 'traces') : 200];
      if (statuses.some((status) => status !== 200)) throw new Error(`${url} answered ${statuses.join(' and ')}`);
    }
  };
  await Promise.all(Array.from({ length: 4 }, sender));
  return sent / ((performance.now() - start) / 1000);
}

/** Sends from many connections at once without ever backing off, and counts the answers by status. */
export async function overload(url: string, connections: number, each: number): Promise<Record<string, number>> {
  const answers: Record<string, number> = {};
  const sender = async (): Promise<void> => {
    for (let sent = 0; sent < each; sent++) {
      const answer = await post(url, makeTraffic(1).logs).catch(
        (error: NodeJS.ErrnoException) => error.code ?? 'failed',
      );
      answers[answer] = (answers[answer] ?? 0) + 1;
    }
  };
  await Promise.all(Array.from({ length: connections }, sender));
  return answers;
}
