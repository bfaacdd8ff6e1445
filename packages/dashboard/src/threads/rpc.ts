import type { MessagePort, Worker } from 'node:worker_threads';
import { deserializeError, serializeError } from '@tracefault/core';
import { createBirpc, type BirpcReturn } from 'birpc';

/** The functions that another thread offers. */
export type Remote<Functions extends object> = BirpcReturn<Functions, object>;

/** birpc's message: a call with its arguments, or an answer with an error. */
interface Message {
  a?: unknown[];
  e?: unknown;
}

/** The bytes among a call's arguments that have their memory to themselves. They move, and the caller loses them. */
function movable({ a: args = [] }: Message): ArrayBuffer[] {
  const isWhole = (arg: unknown): arg is Uint8Array<ArrayBuffer> =>
    arg instanceof Uint8Array && arg.length > 0 && arg.length === arg.buffer.byteLength;
  return args.filter(isWhole).map(({ buffer }) => buffer);
}

/** Offers functions on a port, and gives those of its other end. An error keeps its kind and its causes on the way. */
export function connect<Functions extends object>(port: MessagePort | Worker, offered: object = {}): Remote<Functions> {
  return createBirpc<Functions, object>(offered, {
    post: (message: Message) => port.postMessage(message, movable(message)),
    on: (listener) => port.on('message', listener),
    serialize: (message: Message) =>
      message.e ? { ...message, e: serializeError(message.e, { redact: false }) } : message,
    deserialize: (message: Message) => (message.e ? { ...message, e: deserializeError(message.e) } : message),
    bind: 'functions',
    timeout: -1,
  });
}
