import { define } from '@tracefault/core';
import type { MemoryFigures } from '../protocol/messages.ts';

/** How long the event loop may be blocked. */
export const HANG_MS = 3000;

/** The event loop has not turned while a server listened or an operation waited. */
export class EventLoopBlocked extends define('event_loop.blocked', {
  message: `the event loop has been blocked for ${HANG_MS / 1000} s`,
  hint: 'Move long computations to a worker thread, and use the asynchronous form of each call.',
}) {}

const inMiB = (bytes: number): number => Math.round(bytes / 2 ** 20);

/** The process is near one of its limits. */
export class MemoryExhausted extends define('memory.exhausted', {
  message: ({ limit, usedBytes, limitBytes }: MemoryFigures) =>
    `memory is running out: ${inMiB(usedBytes)} of the ${limit}'s ${inMiB(limitBytes)} MiB are in use`,
  hint: 'The stack shows what was running, which need not be what holds the memory.',
}) {}
