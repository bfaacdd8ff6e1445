import { type Socket, connect } from 'node:net';

const CONNECTIONS = 16;
const REQUEST = 'GET /users/42 HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n';

/** The requests in one burst. */
export const BURST = 128;

/** Plain sockets: Node's HTTP client costs as much as the server, and would compete with it for the processor. */
export function connectTo(port: number, connections = CONNECTIONS): Socket[] {
  return Array.from({ length: connections }, () => connect(port, '127.0.0.1').setEncoding('latin1'));
}

/** Sends one burst, and rejects unless each gets a 200. */
export async function load(sockets: readonly Socket[], requests = BURST): Promise<void> {
  await Promise.all(sockets.map((socket) => askRepeatedly(socket, requests / sockets.length)));
}

function askRepeatedly(socket: Socket, times: number): Promise<void> {
  return new Promise((resolve, reject) => {
    let response = '';
    socket.removeAllListeners('data').on('data', (chunk: string) => {
      response += chunk;
      if (!response.startsWith('HTTP/1.1 200')) return reject(new Error(`Expected a 200, got: ${response}`));
      if (!response.includes('"Ada"}')) return;
      response = '';
      if (--times > 0) socket.write(REQUEST);
      else resolve();
    });
    socket.write(REQUEST);
  });
}
