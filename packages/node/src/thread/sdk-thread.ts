import { runInThisContext } from 'node:vm';
import { MessageChannel, type MessagePort, Worker, receiveMessageOnPort } from 'node:worker_threads';
import { summarize } from '@tracefault/core';
import { safely } from '@tracefault/core/internal';
import built from 'inline:program';
import {
  ANSWER_KEY,
  type AppCalls,
  type Command,
  type Link,
  type News,
  type Question,
  SLOT,
  type ThreadSetup,
} from '../protocol/messages.ts';
import type * as program from './program.ts';

/** Marks our own thread, which is no part of the app. */
export const ownThreads = new WeakSet<Worker>();

const FILE_NAME = 'tracefault-thread.js';
const START = `const { source, setup, link } = require('node:worker_threads').workerData;
require('node:vm').runInThisContext(source, '${FILE_NAME}')(require).run(setup, link);`;

/** What the app's side does for the thread. */
export interface ThreadListener {
  calls: Partial<AppCalls>;
  onNews(news: News): void;
  /** The thread has died, with all that it had been sent. Its program will go on in the app's. */
  onLost(): void;
  warn(warning: string): void;
}

/**
 * The app's end of the SDK's thread. No timer or promise runs while a process crashes or exits, but that thread does,
 * and this one can block on it. The app's HTTP instrumentation and mocks don't see it either. Where there are no
 * threads, the same program runs in this one.
 */
export class SdkThread {
  readonly slots = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SLOT).length));
  readonly #setup: ThreadSetup;
  readonly #listener: ThreadListener;
  /** Questions that came in the middle of the app's code, and wait for its event loop. */
  readonly #postponed: Question[] = [];
  #running: { port: MessagePort; questions: MessagePort; worker?: Worker } | undefined;
  #hasFailed = false;
  #isClosed = false;

  constructor(setup: ThreadSetup, listener: ThreadListener) {
    this.#setup = setup;
    this.#listener = listener;
  }

  /** Whether it goes on while this thread blocks. */
  get canBlock(): boolean {
    const { permission } = process as { permission?: { has(scope: string): boolean } };
    return !this.#hasFailed && (permission?.has('worker') ?? true);
  }

  start(): void {
    if (this.#running || this.#isClosed) return;
    const [{ port1: port, port2 }, { port1: questions, port2: answers }] = [new MessageChannel(), new MessageChannel()];
    const link: Link = { port: port2, questions: answers, slots: this.slots };
    const worker = this.#hasFailed ? undefined : this.#startWorker(link);
    if (!worker) this.#runHere(link);
    port.on('message', (news: News) => this.#listener.onNews(news)).unref();
    questions.on('message', (question: Question) => this.#answer(question)).unref();
    this.#running = { port, questions, worker };
    if (worker && this.#setup.watch)
      Reflect.defineProperty(globalThis, Symbol.for(ANSWER_KEY), { value: this.#onInterrupt, configurable: true });
  }

  post(command: Command): void {
    this.start();
    this.#running?.port.postMessage(command);
  }

  /** Handles the news that has arrived, without the event loop. Returns whether there was any. */
  poll(): boolean {
    let hasNews = false;
    for (const news of this.#take<News>('port')) {
      hasNews = true;
      this.#listener.onNews(news);
    }
    return hasNews;
  }

  /** Blocks until there has been news, for at most `ms`. */
  block(ms: number): void {
    const seen = Atomics.load(this.slots, SLOT.news);
    for (const question of this.#take<Question>('questions')) this.#answer(question);
    if (this.poll()) return;
    Atomics.wait(this.slots, SLOT.news, seen, ms);
    this.poll();
  }

  /** Ends the thread. Requests in flight are abandoned. */
  close(): void {
    const key = Symbol.for(ANSWER_KEY);
    if (Reflect.get(globalThis, key) === this.#onInterrupt) Reflect.deleteProperty(globalThis, key);
    this.#isClosed = true;
    void this.#running?.worker?.terminate();
    // What has been posted is still delivered.
    this.#running?.port.close();
    this.#running?.questions.close();
    this.#running = undefined;
  }

  *#take<T>(name: 'port' | 'questions'): Generator<T> {
    while (this.#running) {
      const received = receiveMessageOnPort(this.#running[name]);
      if (!received) return;
      yield received.message as T;
    }
  }

  readonly #onInterrupt = (): void => {
    for (const question of this.#take<Question>('questions')) {
      if (!question.waitsForLoop) this.#answer(question);
      else if (this.#postponed.push(question) === 1)
        process.nextTick(() => this.#postponed.splice(0).forEach((each) => this.#answer(each)));
    }
  };

  #answer({ id, name, args }: Question): void {
    const answer = safely(() =>
      (this.#listener.calls[name] as ((...args: unknown[]) => unknown) | undefined)?.(...args),
    );
    safely(() => this.#running?.questions.postMessage({ id, answer }));
    Atomics.add(this.slots, SLOT.answers, 1);
    Atomics.notify(this.slots, SLOT.answers);
  }

  #startWorker(link: Link): Worker | undefined {
    try {
      const worker = new Worker(START, {
        eval: true,
        workerData: { source: built.source, setup: this.#setup, link },
        transferList: [link.port, link.questions],
        // The app's preloads must not run again here, and its output streams stay untouched.
        execArgv: [],
        env: { ...process.env, NODE_OPTIONS: '' },
        // Request bodies are freed only by a collection, and a small young generation brings that about sooner.
        resourceLimits: { maxYoungGenerationSizeMb: 1 },
        stdout: true,
        stderr: true,
      });
      ownThreads.add(worker);
      worker.on('error', (error) => this.#onError(error)).unref();
      return worker;
    } catch (error) {
      this.#giveUp(error);
      return undefined;
    }
  }

  #runHere(link: Link): void {
    const load = runInThisContext(built.source, FILE_NAME) as (require: (name: string) => unknown) => typeof program;
    load((name) => process.getBuiltinModule(name)).run(this.#setup, { ...link, isLocal: true });
  }

  #onError(error: unknown): void {
    if (this.#isClosed) return;
    this.poll();
    this.#giveUp(error);
    this.#running = undefined;
    this.slots.fill(0);
    this.#listener.onLost();
  }

  #giveUp(error: unknown): void {
    this.#hasFailed = true;
    this.#listener.warn(
      `no sender thread (${summarize(error)}); what is pending at exit waits in the spool for the next start`,
    );
  }
}
