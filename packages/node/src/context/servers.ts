import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Server } from 'node:net';
import { isObject, read } from '@tracefault/core/internal';
import type { Scope } from '@tracefault/otel/internal';
import {
  type ChooseScope,
  OWNER,
  type Owned,
  isInside,
  own,
  ownBody,
  scopeEvents,
  scopeListeners,
} from './emitters.ts';
import { engineIoScope } from './engine-io.ts';
import { setHidden } from './lookup.ts';
import { newScope, storage } from './scopes.ts';

const SHARED = Symbol('tracefault.shared');

/** Hears of a request before its handler does. */
export type RequestListener = (
  request: IncomingMessage,
  response: ServerResponse,
  scope: Scope,
  server: EventEmitter,
) => void;

/** An event's scope, from its first two arguments. */
type Entrance = (first: unknown, second: unknown, server: EventEmitter) => Scope | undefined;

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
  ['request', openExchange],
  ['checkContinue', openExchange],
  ['checkExpectation', openExchange],
  ['stream', (stream) => openRequest(stream, undefined)],
  ['upgrade', openUpgrade],
  ['connect', openUpgrade],
]);

function isEmitter(value: unknown): value is Owned & { [SHARED]?: true } {
  return isObject(value) && typeof (value as Partial<EventEmitter>).listenerCount === 'function';
}

function ownIfEmitter(value: unknown, scope: Scope): void {
  if (isEmitter(value)) own(value, scope);
}

/**
 * The scope of a request of any kind, which is opened at the first call. It has no parent, and so nothing of its
 * connection, which behind a proxy serves many users.
 */
function openRequest(request: unknown, response: unknown): Scope | undefined {
  if (!isEmitter(request)) return undefined;
  // HTTP/2's compatibility API makes a request of a stream that has been announced.
  const { stream, url } = request as { stream?: Owned; url?: unknown };
  const scope = request[OWNER] ?? stream?.[OWNER] ?? engineIoScope(url) ?? newScope(undefined);
  own(request, scope);
  ownIfEmitter(response, scope);
  return scope;
}

let onRequest: RequestListener | undefined;

/** Opens a request that has a response, of HTTP/1 or of HTTP/2's compatibility API, and tells of it once. */
function openExchange(request: unknown, response: unknown, server: EventEmitter): Scope | undefined {
  const isNew = isEmitter(request) && isEmitter(response) && !response[OWNER] && 'httpVersion' in request;
  const scope = openRequest(request, response);
  // In its own scope: that of its connection's previous request may still be the current one.
  if (isNew && scope && onRequest)
    storage().run(scope, onRequest, request as IncomingMessage, response as ServerResponse, scope, server);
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
    ownIfEmitter(read(socket, key), scope);
  });
}

function openConnection(socket: unknown): Scope | undefined {
  if (!isEmitter(socket)) return undefined;
  if (!socket[OWNER]) own(socket, newScope(undefined));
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

const entranceOf: ChooseScope = (server, [event, first, second]) =>
  isIsolating ? ENTRANCES.get(event)?.(first, second, server) : undefined;

/** The server that is about to emit a request, whose scope has been entered. */
let announced: { server: EventEmitter; scope: Scope } | undefined;

function isAnnounced(server: EventEmitter): boolean {
  const isIt = announced?.server === server && announced.scope === storage().getStore();
  announced = undefined;
  return isIt;
}

/** Our `emit` on every server's prototype, and those on single servers. */
const patches = new WeakSet<object>();

/** An instrumentation that has patched `http.Server` before us calls the `emit` that was there at the time. */
function patchServer(server: unknown): void {
  if (!isEmitter(server) || patches.has(server) || patches.has(Reflect.get(server, 'emit'))) return;
  patches.add(server);
  scopeEvents(server, entranceOf, isAnnounced);
}

const CHANNELS: Readonly<Record<string, (message: unknown) => void>> = {
  'http.server.request.start'(message) {
    const { request, response, socket, server } = message as Record<string, EventEmitter>;
    share(socket);
    const scope = openExchange(request, response, server!) ?? newScope(undefined);
    const { headers } = request as IncomingMessage;
    if (headers['content-length'] ?? headers['transfer-encoding']) ownBody(request!);
    storage().enterWith(scope);
    announced = { server: server!, scope };
  },
  'tracing:net.server.listen:asyncStart': (message) => patchServer(read(message, 'server')),
  'net.server.socket': (message) => patchServer(read(read(message, 'socket'), 'server')),
};

/**
 * Gives every request and connection of every server a scope of its own, with or without an adapter, so that its
 * breadcrumbs and `setContext` stay with it. Returns the function that undoes this for those that are yet to come.
 */
export function isolateRequests(listener: RequestListener | undefined): () => void {
  storage();
  onRequest = listener;
  isIsolating = true;
  // No channel tells of an upgrade, or of a connection before its listeners have run.
  const before = Object.getOwnPropertyDescriptor(Server.prototype, 'emit');
  const emit = scopeEvents(Server.prototype, entranceOf, isAnnounced);
  patches.add(emit);
  for (const [name, listener] of Object.entries(CHANNELS)) subscribe(name, listener);

  return () => {
    isIsolating = false;
    onRequest = undefined;
    for (const [name, listener] of Object.entries(CHANNELS)) unsubscribe(name, listener);
    if (Server.prototype.emit !== emit) return;
    if (before) Object.defineProperty(Server.prototype, 'emit', before);
    else Reflect.deleteProperty(Server.prototype, 'emit');
  };
}
