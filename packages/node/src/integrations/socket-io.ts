import type { EventEmitter } from 'node:events';
import type { Hooks, Integration } from '../integration/index.ts';
import { processing } from './messaging.ts';

interface Socket extends EventEmitter {
  handshake: { headers: object };
}

/** socket.io does not wait for a listener, so a rejection stays Node's to tell of. */
function patch({ Socket }: { Socket: { prototype: object } }, hooks: Hooks): void {
  hooks.around(Socket.prototype, 'dispatch', (socket: Socket, [[event]]: [[string]], proceed) => {
    // The client chooses the name, also one that nobody listens for.
    const name = socket.listenerCount(event) > 0 ? String(event) : 'unknown';
    const operation = hooks.startOperation({
      ...processing('socket.io', name),
      headers: socket.handshake.headers,
      inherits: true,
    });
    const result = operation.run(proceed);
    // Its listeners run at the next tick.
    process.nextTick(() => operation.end());
    return result;
  });
}

/** The messages that a server of socket.io gets. */
export const socketIo: Integration = {
  name: 'socketIo',
  instrumentation: '@opentelemetry/instrumentation-socket.io',
  packages: [{ name: 'socket.io', files: { 'dist/socket.js': patch } }],
};
