import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** A line to a store on which an answer can be lost, so that a test can kill a process at a known point. */
export async function lineTo(store) {
  const url = new URL(store);
  const target = { host: url.hostname, port: Number(url.port), noDelay: true };
  const sockets = new Set();
  const sent = [];
  let trap;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect(target);
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.on('error', () => undefined).on('close', () => (near.destroy(), far.destroy()));
    }
    let onAnswer;
    near.on('data', (bytes) => {
      if (trap?.pattern.test(bytes.toString('latin1')) && --trap.left === 0) onAnswer = trap.resolve;
      sent.push(bytes);
      far.write(bytes);
    });
    far.on('data', (bytes) => (onAnswer ? onAnswer() : near.write(bytes)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  url.port = server.address().port;
  return {
    url: url.href,
    /** What has been sent since the last call. */
    takeSent: () => Buffer.concat(sent.splice(0)).toString('latin1'),
    /** Resolves once the store has carried out the `nth` insert into a table from now. Its answer never arrives. */
    loseAnswer: (table, nth = 1) =>
      new Promise((resolve) => (trap = { pattern: new RegExp(`INTO(\\+|%20)${table}\\b`), left: nth, resolve })),
  };
}
