// A long poll is left unanswered on purpose. What tells it from a hang is that the app is prepared for the wait:
// it listens for the client's leaving, or it has a timer running, for its answer or for its next look.
import { type HookCallbacks, createHook } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { dirname } from 'node:path';
import { parseStack } from '@tracefault/core';
import { forgetOldest, isInApp, read } from '@tracefault/core/internal';
import { stackHere } from '../context/lookup.ts';
import { type HttpExchange, exchangeAround } from '../request/http.ts';

const MOST_LISTENERS = 1000;
/** Enough to get past Node's frames and ours, of which a socket's `once` has the most. */
const ADDER_FRAMES = 40;

/** Whether the app adds a listener or a timer, by its code. Frameworks, loggers and pools add theirs in every request. */
const verdicts = new Map<string, boolean>();

function isOfApp(code: string): boolean {
  if (!verdicts.has(code)) forgetOldest(verdicts.set(code, isAddedByApp()), MOST_LISTENERS);
  return verdicts.get(code)!;
}

const isOfNode = (listener: unknown): boolean => read(listener, 'name') === 'onServerResponseClose';

function noteListener(event: unknown, listener: unknown): void {
  const exchange = event === 'close' || event === 'aborted' || event === 'timeout' ? exchangeAround() : undefined;
  if (exchange && !isOfNode(listener)) exchange.expectsLeaving ||= isOfApp(String(listener));
}

function isAddedByApp(): boolean {
  const frames = parseStack(stackHere(ADDER_FRAMES));
  const own = dirname(frames[0]?.file ?? '');
  const adder = frames.find(({ file }) => dirname(file) !== own && !file.startsWith('node:'));
  // In a bundle, nothing tells the app's code from ours, and no report is better than a false one.
  return !adder || isInApp(adder.file);
}

/** Notes whether the app listens for the end of a request's connection. */
export function watchWaiting(request: IncomingMessage, response: ServerResponse): void {
  request.on('newListener', noteListener);
  response.on('newListener', noteListener);
  const isShared = request.httpVersionMajor > 1 || request.socket.listeners('newListener').includes(noteListener);
  if (!isShared) request.socket.on('newListener', noteListener);
}

/** How many of a request's running timers are remembered. */
const MOST_TIMERS = 8;

const isRunning = (timer: object): boolean => !read(timer, '_destroyed');

function noteTimer(_id: number, type: string, _trigger: number, timer: object): void {
  const exchange = type === 'Timeout' ? exchangeAround() : undefined;
  if (!exchange?.scope.open) return;
  const code = String(read(timer, '_onTimeout'));
  // A function without code resolves a sleep, or is a socket's, whose timer is made without a reference.
  const isWaiting = code.endsWith('[native code] }') ? (timer as NodeJS.Timeout).hasRef() : isOfApp(code);
  if (isWaiting) exchange.timers = [...(exchange.timers ?? []).filter(isRunning), timer].slice(-MOST_TIMERS);
}

/** Notes the timers that requests set. Returns the function that undoes this. */
export function watchDeadlines(): () => void {
  const hook = createHook({ init: noteTimer, trackPromises: false } as HookCallbacks).enable();
  return () => void hook.disable();
}

/** Whether the app has meant a request to wait. */
export function isLongPoll({ expectsLeaving, timers = [] }: HttpExchange): boolean {
  return !!expectsLeaving || timers.some(isRunning);
}
