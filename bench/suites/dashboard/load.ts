import { request } from 'node:http';
import { BATCH, makeRequest, type MakeRecord } from './requests.ts';

function post(url: string, body: Buffer): Promise<number> {
  return new Promise((resolve, reject) => {
    const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
    request(`${url}/v1/logs`, options, (response) => resolve(response.resume().statusCode ?? 0))
      .on('error', reject)
      .end(body);
  });
}

/** Sends errors from four connections, and resolves to how many were stored each second. */
export async function fill(url: string, events: number, makeRecord?: MakeRecord): Promise<number> {
  const start = performance.now();
  let sent = 0;
  const sender = async (): Promise<void> => {
    while (sent < events) {
      sent += BATCH;
      const status = await post(url, makeRequest(Math.min(1, sent / events), makeRecord));
      if (status !== 200) throw new Error(`${url} answered ${status}`);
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
      const answer = await post(url, makeRequest(1)).catch((error: NodeJS.ErrnoException) => error.code ?? 'failed');
      answers[answer] = (answers[answer] ?? 0) + 1;
    }
  };
  await Promise.all(Array.from({ length: connections }, sender));
  return answers;
}
