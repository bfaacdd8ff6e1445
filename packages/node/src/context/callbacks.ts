// Node runs a callback as part of the work that made its timer or its socket. That is wrong for what outlives that work
// and serves others, such as a pool's connection. This file decides, as each callback begins, whose work it is.
import { type HookCallbacks, createHook, executionAsyncResource } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import threads, { MessagePort, type Worker } from 'node:worker_threads';
import { read, safely } from '@tracefault/core/internal';
import { type Scope, scopesFrom } from '@tracefault/otel/internal';
import { listenTo } from './channels.ts';
import { chosenMethod } from './lookup.ts';
import { leaveFor } from './place.ts';
import { type Work, carried, isEndedRequest } from './scopes.ts';
import { isTask, nextTask, unownedTask } from './tasks.ts';

/** What is read of Node's timers. */
interface Timer {
  _onTimeout?: unknown;
  _onImmediate?: unknown;
  _repeat?: unknown;
}

/** The scope of a timer that fires after its request has ended. */
type Round = Scope & { timerCode?: string };

/** The child process behind each pipe of its output. */
const children = new WeakMap<object, ChildProcess>();

/** The work that has started each interval. */
const starters = new WeakMap<object, Work>();

const portsOfOneTask = new WeakSet<object>();

/** What happens before a callback, by the class of its resource. That of any other stays with the work that began it. */
const BEFORE = new Map<string, (resource: object) => void>([
  ['Timeout', beginTimer],
  ['Immediate', beginTimer],
  ['TCP', disown],
  ['TCPConnectWrap', beginConnection],
  ['TLSWrap', disown],
  ['ReusedHandle', disown],
  ['UDP', disown],
  ['PipeConnectWrap', disown],
  ['Pipe', beginPipeEvent],
  ['MessagePort', (port) => portsOfOneTask.has(port) || disown()],
  ['FSEvent', disown],
  // The lookup with which a socket begins, unlike one that the app has asked for.
  ['GetAddrInfoReqWrap', (lookup) => read(read(lookup, 'callback'), 'name') === 'emitLookup' && disown()],
]);

/** Nothing tells whose reply or message a connection brings, so its events are nobody's. */
function disown(): void {
  leaveFor(unownedTask(carried.hasUsers));
}

function beginConnection(): void {
  disown();
  if (carried.onWork) queueMicrotask(carried.onWork);
}

/** A child process may get its start from its parent, as Next.js's do. What it then sets is the program's. */
function beginPipeEvent(pipe: object): void {
  if (servesOneTask(children.get(pipe))) return;
  // A server may have no other connection than its standard input.
  if (carried.onWork) queueMicrotask(carried.onWork);
  const task = unownedTask(carried.hasUsers);
  leaveFor(carried.hasUsers ? task : { ...task, context: undefined });
}

function beginTimer(timer: Timer): void {
  const { _onTimeout, _onImmediate, _repeat } = timer;
  // What is entered in one tick of an interval would otherwise stay for the next.
  if (_repeat && !starters.has(timer)) starters.set(timer, carried.work.getStore());
  const running = _repeat ? starters.get(timer) : carried.work.getStore();
  if (running && !isTask(running) && !isEndedRequest(running)) return;

  const code = String(_onTimeout ?? _onImmediate);
  if (!running || isTask(running)) {
    const task = nextTask(running, code, false);
    // A timer's job must not say for the whole program whom it concerns.
    if (_onTimeout) task.context ??= {};
    return carried.work.enterWith(task);
  }
  // What a request has left to repeat, such as a batcher or a poll, goes on to serve everybody.
  const chain: Round[] = scopesFrom(running);
  if (_repeat || chain.some((each) => each.timerCode === code)) return disown();
  const round: Round = { parent: running, breadcrumbs: running.breadcrumbs, timerCode: code };
  if (_onTimeout) carried.work.enterWith(round);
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

/**
 * The threads of pools such as Piscina take their next task without returning to the event loop. A message that is
 * taken so is nobody's, like any other. Returns the function that undoes this.
 */
function isolateTakenMessages(): () => void {
  const { receiveMessageOnPort: original, isMainThread } = threads;
  if (isMainThread) return () => {};
  const take: typeof original = (port) => {
    const received = original(port);
    const running = carried.work.getStore();
    if (received && (!running || isTask(running))) leaveFor(unownedTask(true));
    return received;
  };
  const put = (method: typeof original): void => {
    threads.receiveMessageOnPort = method;
    syncBuiltinESMExports();
  };
  safely(() => put(take));
  return () => void (threads.receiveMessageOnPort === take && put(original));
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
  const stopTaking = isolateTakenMessages();
  return () => {
    stopTaking();
    hook.disable();
    stop();
  };
}
