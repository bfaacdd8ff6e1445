import { MessageChannel, type MessagePort, Worker, receiveMessageOnPort } from 'node:worker_threads';
import { summarize } from '@tracefault/core';
import source from 'inline:thread';
import { type ExportRequest, type Reply, post } from './post.ts';

/** Marks our own thread, which is no part of the app. */
export const ownThreads = new WeakSet<Worker>();

/**
 * Sends requests from a thread of its own. No timer or promise runs while a process crashes or exits, but that thread
 * does, and this one can block on it. A request in flight at that moment is awaited rather than sent twice.
 * The app's HTTP instrumentation and mocks don't see the thread either.
 */
export class HttpTransport {
  readonly #waiting = new Map<number, (reply: Reply) => void>();
  readonly #replies = new Int32Array(new SharedArrayBuffer(4));
  readonly #warn: (warning: string) => void;
  #thread: { worker: Worker; port: MessagePort } | 'unavailable' | undefined;
  #lastId = 0;

  constructor(warn: (warning: string) => void) {
    this.#warn = warn;
  }

  /** Whether replies can arrive while this thread blocks. */
  get canBlock(): boolean {
    const { permission } = process as { permission?: { has(scope: string): boolean } };
    return this.#thread !== 'unavailable' && (permission?.has('worker') ?? true);
  }

  /** Starts a request. `done` is called once, later: from the event loop, or from `poll` or `block`. */
  send(request: ExportRequest, done: (reply: Reply) => void): void {
    const thread = (this.#thread ??= this.#start());
    if (thread === 'unavailable') {
      void post(request).then(done);
      return;
    }
    this.#waiting.set(++this.#lastId, done);
    // A small body lies in a pool that others use too. Any other is moved rather than copied.
    const { buffer, byteLength } = request.body;
    const isMovable = buffer.byteLength === byteLength && byteLength > Buffer.poolSize;
    thread.port.postMessage({ id: this.#lastId, request }, isMovable ? [buffer as ArrayBuffer] : []);
  }

  /** Handles the replies that have arrived, without the event loop. Returns whether there were any. */
  poll(): boolean {
    let hasReplies = false;
    while (typeof this.#thread === 'object') {
      const received = receiveMessageOnPort(this.#thread.port);
      if (!received) break;
      hasReplies = true;
      this.#receive(received.message as { id: number; reply: Reply });
    }
    return hasReplies;
  }

  /** Blocks until a reply has been handled, for at most `ms`. */
  block(ms: number): void {
    const seen = Atomics.load(this.#replies, 0);
    if (this.poll()) return;
    Atomics.wait(this.#replies, 0, seen, ms);
    this.poll();
  }

  /** Ends the thread. Requests in flight are abandoned. */
  close(): void {
    this.#waiting.clear();
    if (typeof this.#thread === 'object') void this.#thread.worker.terminate();
    this.#thread = undefined;
  }

  #receive({ id, reply }: { id: number; reply: Reply }): void {
    const done = this.#waiting.get(id);
    this.#waiting.delete(id);
    done?.(reply);
  }

  #start(): { worker: Worker; port: MessagePort } | 'unavailable' {
    try {
      const { port1: port, port2 } = new MessageChannel();
      const worker = new Worker(source, {
        eval: true,
        workerData: { port: port2, replies: this.#replies },
        transferList: [port2],
        // The app's preloads must not run again here, and its output streams stay untouched.
        execArgv: [],
        env: { ...process.env, NODE_OPTIONS: '' },
        // Request bodies are freed only by a collection, and a small young generation brings that about sooner.
        resourceLimits: { maxYoungGenerationSizeMb: 1 },
        stdout: true,
        stderr: true,
      });
      ownThreads.add(worker);
      worker.on('error', (error) => this.#giveUp(error)).unref();
      port.on('message', (message: { id: number; reply: Reply }) => this.#receive(message)).unref();
      return { worker, port };
    } catch (error) {
      return this.#giveUp(error);
    }
  }

  #giveUp(error: unknown): 'unavailable' {
    this.#warn(`no sender thread (${summarize(error)}); what is pending at exit waits in the spool for the next start`);
    this.#thread = 'unavailable';
    for (const id of [...this.#waiting.keys()]) this.#receive({ id, reply: { failure: 'the sender thread ended' } });
    return this.#thread;
  }
}
