import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { EventEmitter } from 'node:events';
import { Server } from 'node:net';
import { isObject, read } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import { type ChooseScope, isInside, scopeEvents, scopeListeners, setHidden } from './emitters.ts';
import { engineIoScope } from './engine-io.ts';
import { newRequestScope, storage } from './scopes.ts';

const OWNER = Symbol('tracefault.owner');
const SHARED = Symbol('tracefault.shared');

/** A request, response, stream, socket or session. */
type Owned = EventEmitter & { [OWNER]?: Scope; [SHARED]?: true };

/** An event's scope, from its first two arguments. */
type Entrance = (first: unknown, second: unknown) => Scope | undefined;

/** The events by which a client's work comes into a server. */
const ENTRANCES = new Map<unknown, Entrance>([
  ['connection', openConnection],
  ['secureConnection', openConnection],
  ['unknownProtocol', openConnection],
  ['timeout', openConnection],
  ['session', openSession],
  ['clientError', (_error, socket) => openConnection(socket)],
  ['tlsClientError', (_error, socket) => openConnection(socket)],
  ['sessionError', (_error, session) => openConnection(session)],
  ['request', openRequest],
  ['checkContinue', openRequest],
  ['checkExpectation', openRequest],
  ['stream', (stream) => openRequest(stream, undefined)],
  ['upgrade', openUpgrade],
  ['connect', openUpgrade],
]);

function isEmitter(value: unknown): value is Owned {
  return isObject(value) && typeof (value as Partial<EventEmitter>).listenerCount === 'function';
}

const ownerOf: ChooseScope = (emitter: Owned, [event]) =>
  emitter.listenerCount(event as string) > 0 ? emitter[OWNER] : undefined;

/** Runs the listeners of an emitter in `scope` from now on. */
function own(emitter: unknown, scope: Scope): void {
  if (!isEmitter(emitter) || emitter[OWNER] === scope) return;
  if (!emitter[OWNER]) scopeEvents(emitter, ownerOf);
  setHidden(emitter, OWNER, scope);
}

/**
 * The scope of a request of any kind, which is opened at the first call. It has no parent, and so nothing of its
 * connection, which behind a proxy serves many users.
 */
function openRequest(request: unknown, response: unknown): Scope | undefined {
  if (!isEmitter(request)) return undefined;
  // HTTP/2's compatibility API makes a request of a stream that has been announced.
  const { stream, url } = request as { stream?: Owned; url?: unknown };
  const scope = request[OWNER] ?? stream?.[OWNER] ?? engineIoScope(url) ?? newRequestScope(undefined);
  own(request, scope);
  own(response, scope);
  return scope;
}

/** From an upgrade or a CONNECT on, the socket belongs to that request. */
function openUpgrade(request: unknown, socket: unknown): Scope | undefined {
  const scope = openRequest(request, socket);
  if (scope && isEmitter(socket)) ownWebSocket(socket, scope);
  return scope;
}

/**
 * ws inflates messages in a queue that all connections share, and so emits one user's in another's context. It has no
 * hook, but leaves its WebSocket on the socket before it listens there. Where it does not, nothing happens.
 */
function ownWebSocket(socket: EventEmitter, scope: Scope): void {
  socket.on('newListener', function look() {
    const key = Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'websocket');
    if (!key) return;
    socket.off('newListener', look);
    own(read(socket, key), scope);
  });
}

function openConnection(socket: unknown): Scope | undefined {
  if (!isEmitter(socket)) return undefined;
  if (!socket[OWNER]) own(socket, newRequestScope(undefined));
  return socket[OWNER];
}

/** A session announces each stream itself, before its server does. */
function openSession(session: unknown): Scope | undefined {
  if (!isEmitter(session)) return undefined;
  if (!session[SHARED]) {
    scopeEvents(session, (_, [event, stream]) => (event === 'stream' ? openRequest(stream, undefined) : undefined));
    share(session);
  }
  return session[OWNER];
}

/** On a connection that carries many requests, a listener stays with the request that added it. */
function share(connection: unknown): void {
  if (!isEmitter(connection) || connection[SHARED]) return;
  setHidden(connection, SHARED, true);
  const scope = openConnection(connection);
  if (scope) scopeListeners(connection, (event) => event !== 'stream' && !isInside(connection[OWNER]!));
}

let isIsolating = false;

const entranceOf: ChooseScope = (_server, [event, first, second]) =>
  isIsolating ? ENTRANCES.get(event)?.(first, second) : undefined;

/** Our `emit` on every server's prototype, and those on single servers. */
const patches = new WeakSet<object>();

/** An instrumentation that has patched `http.Server` before us calls the `emit` that was there at the time. */
function patchServer(server: unknown): void {
  if (!isEmitter(server) || patches.has(server) || patches.has(Reflect.get(server, 'emit'))) return;
  patches.add(server);
  scopeEvents(server, entranceOf);
}

const CHANNELS: Readonly<Record<string, (message: unknown) => void>> = {
  'http.server.request.start'(message) {
    const { request, response, socket } = message as Record<string, unknown>;
    share(socket);
    storage().enterWith(openRequest(request, response) ?? newRequestScope(undefined));
  },
  'tracing:net.server.listen:asyncStart': (message) => patchServer(read(message, 'server')),
  'net.server.socket': (message) => patchServer(read(read(message, 'socket'), 'server')),
};

/**
 * Gives every request and connection of every server a scope of its own, with or without an adapter, so that its
 * breadcrumbs and `setContext` stay with it. Returns the function that undoes this for those that are yet to come.
 */
export function isolateRequests(): () => void {
  storage();
  isIsolating = true;
  // No channel tells of an upgrade, or of a connection before its listeners have run.
  const before = Object.getOwnPropertyDescriptor(Server.prototype, 'emit');
  const emit = scopeEvents(Server.prototype, entranceOf);
  patches.add(emit);
  for (const [name, listener] of Object.entries(CHANNELS)) subscribe(name, listener);

  return () => {
    isIsolating = false;
    for (const [name, listener] of Object.entries(CHANNELS)) unsubscribe(name, listener);
    if (Server.prototype.emit !== emit) return;
    if (before) Object.defineProperty(Server.prototype, 'emit', before);
    else Reflect.deleteProperty(Server.prototype, 'emit');
  };
}
