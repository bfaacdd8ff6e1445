// The least that a durable receiver can do: parse a request, and commit its records as a row each.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import Database from 'libsql';

interface Export {
  resourceLogs?: { scopeLogs: { logRecords: unknown[] }[] }[];
  resourceSpans?: { scopeSpans: { spans: unknown[] }[] }[];
}

const db = new Database(join(process.argv[2]!, 'bare.db'));
db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE records (body TEXT)');
const insert = db.prepare('INSERT INTO records VALUES (?)');
const commit = db.transaction((records: unknown[]) => {
  for (const record of records) insert.run(JSON.stringify(record));
});

const server = createServer((request, response) => {
  const chunks: Buffer[] = [];
  request.on('data', (chunk: Buffer) => chunks.push(chunk));
  request.on('end', () => {
    const { resourceLogs = [], resourceSpans = [] } = JSON.parse(Buffer.concat(chunks).toString()) as Export;
    commit([
      ...resourceLogs.flatMap(({ scopeLogs }) => scopeLogs.flatMap(({ logRecords }) => logRecords)),
      ...resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap(({ spans }) => spans)),
    ]);
    response.end('{}');
  });
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
