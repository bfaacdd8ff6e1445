// A long poll is left unanswered on purpose. What tells it from a hang is that the app is prepared for the wait:
// it listens for the client's leaving, or it has set a timer for its answer.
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

/** Whether the app adds a listener, by its code. Frameworks and loggers add theirs to every request. */
const isOfApp = new Map<string, boolean>();

function noteListener(event: unknown, listener: unknown): void {
  const exchange = event === 'close' || event === 'aborted' ? exchangeAround() : undefined;
  if (!exchange) return;
  const code = String(listener);
  if (!isOfApp.has(code)) forgetOldest(isOfApp.set(code, isAddedByApp()), MOST_LISTENERS);
  exchange.expectsLeaving ||= isOfApp.get(code);
}

function isAddedByApp(): boolean {
  const frames = parseStack(stackHere(ADDER_FRAMES));
  const own = dirname(frames[0]?.file ?? '');
  const adder = frames.find(({ file }) => dirname(file) !== own && !file.startsWith('node:'));
  const isOfNode = frames.some((frame) => frame.function?.endsWith('.assignSocket'));
  // In a bundle, nothing tells the app's code from ours, and no report is better than a false one.
  return !isOfNode && (!adder || isInApp(adder.file));
}

/** Notes whether the app listens for the end of a request's connection. */
export function watchWaiting(request: IncomingMessage, response: ServerResponse): void {
  request.on('newListener', noteListener);
  response.on('newListener', noteListener);
  const isShared = request.httpVersionMajor > 1 || request.socket.listeners('newListener').includes(noteListener);
  if (!isShared) request.socket.on('newListener', noteListener);
}

/** A shorter timer is a pause, and no deadline for an answer. */
const LONG_MS = 10_000;

function noteTimer(_id: number, type: string, _trigger: number, timer: object): void {
  const isLong = type === 'Timeout' && (read(timer, '_idleTimeout') as number) >= LONG_MS;
  const exchange = isLong ? exchangeAround() : undefined;
  // Those of sockets are made without a reference.
  if (exchange?.scope.open && (timer as NodeJS.Timeout).hasRef()) exchange.deadline = timer as NodeJS.Timeout;
}

/** Notes the long timers that requests set. Returns the function that undoes this. */
export function watchDeadlines(): () => void {
  const hook = createHook({ init: noteTimer, trackPromises: false } as HookCallbacks).enable();
  return () => void hook.disable();
}

/** Whether the app has meant a request to wait. */
export function isLongPoll({ expectsLeaving, deadline }: HttpExchange): boolean {
  return !!expectsLeaving || (!!deadline?.hasRef() && !read(deadline, '_destroyed'));
}
