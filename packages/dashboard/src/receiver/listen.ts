import { once } from 'node:events';
import { Server } from 'node:http';
import { isIPv6, type AddressInfo, type Server as NetServer } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { Invalid, Unavailable } from '@tracefault/core';
import type { Hono } from 'hono';
import type { NodeEnv } from './receiver.ts';
import { discardAfterAnswer } from './unread.ts';

/** Where to listen. Port 0 takes a free one. */
export interface Address {
  host: string;
  port: number;
}

/** A server that is accepting requests. */
export interface Listener {
  url: string;
  /** Stops listening, and gives the requests under way a moment to finish. */
  close(): Promise<void>;
}

/** How long closing waits for the requests under way. */
export const GRACE_MS = 1000;
/** Longer than senders and load balancers keep an idle connection, or one could be closed just as it is used again. */
const IDLE_MS = 65_000;
const REMEDIES: Record<string, string> = {
  EADDRINUSE: 'the port is already in use; stop what is using it, or choose another with FLAG',
  EACCES: 'this user may not use that port; choose one above 1023 with FLAG',
  EADDRNOTAVAIL: 'this machine has no such address; choose another with --host',
  ENOTFOUND: 'no such host is known; give --host a name or an address alone, such as 127.0.0.1',
};

/** An address that cannot be listened on. */
export class CannotListen extends Unavailable.extend('receiver.cannot_listen', {
  message: (c: { address: string; reason: string }) => `cannot listen on ${c.address}: ${c.reason}`,
}) {}

/** Starts a server on the address that a flag has named, and resolves to its URL. Rejects with `CannotListen`. */
export async function bind(server: NetServer, { host, port }: Address, flag: string): Promise<string> {
  const name = isIPv6(host) ? `[${host}]` : host;
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new CannotListen({ address: `${name}:${port}`, reason: REMEDIES[code]?.replace('FLAG', flag) ?? message });
  }
  return `http://${name}:${(server.address() as AddressInfo).port}`;
}

/** Tells of senders that begin HTTP/2. A listener for `clientError` would switch off Node's answers to bad requests. */
class HttpServer extends Server {
  onHttp2?: () => void;

  override emit(event: string, ...args: unknown[]): boolean {
    if (event === 'clientError' && (args[0] as NodeJS.ErrnoException).code === 'HPE_PAUSED_H2_UPGRADE')
      this.onHttp2?.();
    return super.emit(event, ...args);
  }
}

/** Serves an app over HTTP. Rejects with `CannotListen`. */
export async function listen(
  app: Hono<NodeEnv>,
  address: Address,
  onProblem?: (error: Error) => void,
): Promise<Listener> {
  // Hono's own clean-up resets a connection whose refused body takes over half a second to arrive, as under load.
  const handle = getRequestListener(app.fetch, { overrideGlobalObjects: false, autoCleanupIncoming: false });
  const server = new HttpServer({ keepAliveTimeout: IDLE_MS }, (request, response) => {
    discardAfterAnswer(request, response);
    void handle(request, response);
  });
  server.onHttp2 = () =>
    onProblem?.(
      new Invalid(
        'a sender spoke gRPC or HTTP/2 to the HTTP port; give it the protocol http/protobuf, or use --grpc-port',
      ),
    );

  return {
    url: await bind(server, address, '--port'),
    async close() {
      const deadline = setTimeout(() => server.closeAllConnections(), GRACE_MS);
      await once(server.close(), 'close');
      clearTimeout(deadline);
    },
  };
}
