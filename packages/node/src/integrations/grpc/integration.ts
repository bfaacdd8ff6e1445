import type { Metadata, StatusObject } from '@grpc/grpc-js';
import type { Hooks, Integration } from '../../integration/index.ts';
import { type Handler, OK, ServedCall, observeCall } from './call.ts';
import { STATUS_NAMES } from './status.ts';

/** Makes each call of a handler an operation. `addService` registers one for each method. */
function patchServer({ Server }: { Server: { prototype: object } }, hooks: Hooks): void {
  hooks.before(Server.prototype, 'register', (_, args: [path: string, handler: Handler]) => {
    const [, handler] = args;
    args[1] = (call, callback) =>
      hooks.isOn()
        ? observeCall(new ServedCall(call, (options) => hooks.startOperation(options)), handler, call, callback)
        : handler(call, callback);
  });
}

interface ClientCall {
  method: string;
  channel: { getTarget(): string };
}

interface Listener {
  onReceiveMetadata(metadata: Metadata): void;
  onReceiveMessage(message: unknown): void;
  onReceiveStatus(status: StatusObject): void;
}

/** Makes each call of a client a step, which carries the trace on. */
function patchClient({ ResolvingCall }: { ResolvingCall: { prototype: object } }, hooks: Hooks): void {
  hooks.before(ResolvingCall.prototype, 'start', (call: ClientCall, args: [Metadata, Listener]) => {
    const [metadata, listener] = args;
    const name = call.method.slice(1);
    const [, host, port] = /([^/:]+|\[.*\]):(\d+)$/.exec(call.channel.getTarget()) ?? [];
    const address = host ? { 'server.address': host, 'server.port': Number(port) } : {};
    const step = hooks.startStep({ name, attributes: { 'rpc.system.name': 'grpc', 'rpc.method': name, ...address } });
    // A copy, since the app may use its own again.
    const traced = metadata.clone();
    const headers = metadata.get('traceparent').length > 0 ? {} : step.headers();
    for (const [key, value] of Object.entries(headers)) traced.set(key, value);
    const onReceiveStatus = (status: StatusObject): void => {
      step.end(Number(status.code) === OK ? undefined : { code: STATUS_NAMES[status.code] });
      listener.onReceiveStatus(status);
    };
    args[0] = traced;
    args[1] = {
      onReceiveMetadata: (received) => listener.onReceiveMetadata(received),
      onReceiveMessage: (message) => listener.onReceiveMessage(message),
      onReceiveStatus,
    };
  });
}

/** The servers and clients of grpc-js. */
export const grpc: Integration = {
  name: 'grpc',
  instrumentation: '@opentelemetry/instrumentation-grpc',
  packages: [
    {
      name: '@grpc/grpc-js',
      files: { 'build/src/server.js': patchServer, 'build/src/resolving-call.js': patchClient },
    },
  ],
};
