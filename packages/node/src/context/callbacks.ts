// Node runs a callback as part of the work that made its timer or its socket. That is wrong for what outlives that work
// and serves others, such as a pool's connection. This file decides, as each callback begins, whose work it is.
import { type HookCallbacks, createHook, executionAsyncResource } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { MessagePort, type Worker } from 'node:worker_threads';
import { read, safely } from '@tracefault/core/internal';
import { type Scope, scopesFrom } from '@tracefault/otel/internal';
import { listenTo } from './channels.ts';
import { chosenMethod } from './lookup.ts';
import { leaveFor } from './place.ts';
import { carried } from './scopes.ts';
import { isTask, nextTask, unownedTask } from './tasks.ts';

/** What is read of Node's timers. */
interface Timer {
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  _repeat?: unknown;
}

/** The child process behind each pipe of its output. */
const children = new WeakMap<object, ChildProcess>();

const portsOfOneTask = new WeakSet<object>();

/** What happens before a callback, by the class of its resource. That of any other stays with the work that began it. */
const BEFORE = new Map<string, (resource: object) => void>([
  ['Timeout', beginTimer],
  ['Immediate', beginTimer],
  ['TCP', disown],
  ['TCPConnectWrap', disown],
  ['TLSWrap', disown],
  ['ReusedHandle', disown],
  ['UDP', disown],
  ['PipeConnectWrap', disown],
  ['Pipe', (pipe) => servesOneTask(children.get(pipe)) || disown()],
  ['MessagePort', (port) => portsOfOneTask.has(port) || disown()],
  ['FSEvent', disown],
  // The lookup with which a socket begins, unlike one that the app has asked for.
  ['GetAddrInfoReqWrap', (lookup) => read(read(lookup, 'callback'), 'name') === 'emitLookup' && disown()],
]);

/** Nothing tells whose reply or message a connection brings, so its events are nobody's. */
function disown(): void {
  leaveFor(unownedTask(carried.hasUsers));
}

function beginTimer({ _onTimeout, _onImmediate, _repeat }: Timer): void {
  const running = carried.work.getStore();
  if (!running || isTask(running)) carried.work.enterWith(nextTask(running, String(_onTimeout ?? _onImmediate), false));
  // An interval that a request has left behind, such as a batcher's, goes on to serve everybody.
  else if (_repeat && isEndedRequest(running)) disown();
}

function isEndedRequest(scope: Scope): boolean {
  const owner = scopesFrom(scope).find((each) => each.context);
  return !!owner?.request && !owner.open;
}

/** A child is a connection only while it is being asked things. One that just runs is its starter's own work. */
function servesOneTask(child: ChildProcess | undefined): boolean {
  return !!child && (!read(child.stdin, 'bytesWritten') || child.stdin!.writableEnded);
}

function noteChild({ process: child }: { process: ChildProcess }): void {
  // It gets its pipes right after it is announced.
  process.nextTick(() => {
    for (const stream of child.stdio ?? []) {
      const pipe = read(stream, '_handle');
      if (pipe) children.set(pipe, child);
    }
  });
}

/** A worker's events are its starter's until it is sent a message, as one in a pool is. */
function noteWorker({ worker }: { worker: Worker }): void {
  const ports = Object.getOwnPropertySymbols(worker).map((key) => read(worker, key));
  const own = ports.filter((port) => port instanceof MessagePort);
  for (const port of own) portsOfOneTask.add(port);
  const share = (): unknown => {
    for (const port of own) portsOfOneTask.delete(port);
    return read(Object.getPrototypeOf(worker), 'postMessage');
  };
  Reflect.defineProperty(worker, 'postMessage', chosenMethod('postMessage', share));
}

function before(): void {
  const resource = executionAsyncResource();
  // Most callbacks are these, and each goes on with the work that awaits it.
  if (resource instanceof Promise) return;
  // An exception in a hook would end the process.
  safely(() => BEFORE.get(resource.constructor.name)?.(resource));
}

/** Keeps work from passing to others through connections and timers. Returns the function that undoes this. */
export function isolateCallbacks(): () => void {
  const hook = createHook({ before, trackPromises: false } as HookCallbacks).enable();
  const stop = listenTo({ child_process: noteChild, worker_threads: noteWorker });
  return () => {
    hook.disable();
    stop();
  };
}
