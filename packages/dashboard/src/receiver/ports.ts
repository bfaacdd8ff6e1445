import type { Hono } from 'hono';
import type { Exports } from './exports.ts';
import { listenForGrpc } from './grpc.ts';
import { listen, type Address, type Listener } from './listen.ts';
import type { NodeEnv } from './receiver.ts';

/** Where to listen for HTTP, and for gRPC if at all. */
export interface Ports extends Address {
  grpcPort?: number;
}

/** The servers of one command. */
export interface Listeners extends Listener {
  grpcUrl?: string;
}

/** Listens on both ports, or on none. */
export async function listenOnPorts(
  app: Hono<NodeEnv>,
  exports: Exports,
  { host, port, grpcPort }: Ports,
): Promise<Listeners> {
  const http = await listen(app, { host, port }, exports.onProblem);
  if (grpcPort === undefined) return http;
  try {
    const grpc = await listenForGrpc(exports, { host, port: grpcPort });
    return {
      url: http.url,
      grpcUrl: grpc.url,
      close: async () => void (await Promise.all([http.close(), grpc.close()])),
    };
  } catch (error) {
    await http.close();
    throw error;
  }
}
