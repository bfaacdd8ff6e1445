import type { IncomingMessage } from 'node:http';
import { isEngineIo } from '../context/engine-io.ts';
import type { Hooks, Integration } from '../integration/index.ts';
import { guessRoute } from '../request/paths.ts';
import { processing } from './messaging.ts';

type Accept = (socket: object, ...rest: unknown[]) => unknown;

/** The request with which each socket of a server began. */
const upgrades = new WeakMap<object, { route: string; headers: object }>();

function patchServer({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.before(prototype, 'handleUpgrade', (_, args: [IncomingMessage, unknown, unknown, Accept]) => {
    const [{ url = '/', headers }, , , accept] = args;
    // Those of socket.io are its integration's.
    if (isEngineIo(args[0].url)) return;
    args[3] = (socket, ...rest) => {
      upgrades.set(socket, { route: guessRoute(url), headers });
      return accept(socket, ...rest);
    };
  });
}

/** ws does not wait for a listener, so a rejection stays Node's to tell of. */
function patchSocket({ prototype }: { prototype: object }, hooks: Hooks): void {
  hooks.around(prototype, 'emit', (socket: object, [event]: [unknown], proceed) => {
    const upgrade = event === 'message' && upgrades.get(socket);
    if (!upgrade) return proceed();
    const operation = hooks.startOperation({
      ...processing('websocket', upgrade.route),
      headers: upgrade.headers,
      inherits: true,
    });
    try {
      return operation.run(proceed);
    } finally {
      operation.end();
    }
  });
}

/** The messages that a server of ws gets. */
export const ws: Integration = {
  name: 'ws',
  packages: [{ name: 'ws', files: { 'lib/websocket-server.js': patchServer, 'lib/websocket.js': patchSocket } }],
};
