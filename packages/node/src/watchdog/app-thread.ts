import { receiveMessageOnPort } from 'node:worker_threads';
import { safely } from '@tracefault/core/internal';
import { later, now } from '@tracefault/otel/internal';
import { ANSWER_KEY, type AppCalls, INTERRUPT_FILE, type Link, type Question, SLOT } from '../protocol/messages.ts';

type Answer<Name extends keyof AppCalls> = ReturnType<AppCalls[Name]> | undefined;

/** An event loop that turns answers within this time, and is not interrupted. */
const TURN_MS = 5;
const BLOCKING_MS = 5000;

const EXPRESSION = `globalThis[Symbol.for('${ANSWER_KEY}')]?.()\n//# sourceURL=${INTERRUPT_FILE}`;

function connect(): import('node:inspector').Session {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connectToMainThread();
  return session;
}

/** The app's thread, as the SDK's sees it. A call that fails there is answered with `undefined`. */
export class AppThread {
  /** Only the main thread can be interrupted, and only where the inspector may be used. */
  readonly canInterrupt: boolean;
  readonly #link: Link;
  readonly #waiting = new Map<number, (answer: never) => void>();
  #lastId = 0;

  constructor(link: Link, canInterrupt: boolean) {
    this.#link = link;
    this.canInterrupt = canInterrupt;
    link.questions.on('message', (message) => this.#receive(message));
  }

  /** Calls a function there, in the middle of the app's code if that does not yield. Native code must return first. */
  ask<Name extends keyof AppCalls>(name: Name, ...args: Parameters<AppCalls[Name]>): Promise<Answer<Name>> {
    return new Promise((resolve) => {
      const id = this.#post({ name, args }, resolve);
      later(() => this.#waiting.has(id) && this.#interrupt(), TURN_MS);
    });
  }

  /** The same, blocking this thread. It throws if no answer comes. */
  askNow<Name extends keyof AppCalls>(name: Name, ...args: Parameters<AppCalls[Name]>): Answer<Name> {
    const { questions, slots } = this.#link;
    let answer: Answer<Name>;
    const id = this.#post({ name, args }, (given) => (answer = given));
    const deadline = now() + BLOCKING_MS;
    for (let round = 0; this.#waiting.has(id); round++) {
      if (now() > deadline) throw new Error("the app's thread did not answer");
      const seen = Atomics.load(slots, SLOT.answers);
      const received = receiveMessageOnPort(questions);
      if (received) this.#receive(received.message);
      else Atomics.wait(slots, SLOT.answers, seen, 10 * TURN_MS);
      if (round === 2 && this.#waiting.has(id)) this.#interrupt();
    }
    return answer;
  }

  /** Has a function called once the event loop turns. */
  tell(name: 'confirmSample'): void {
    this.#post({ name, args: [], waitsForLoop: true }, () => {});
  }

  /** Whether a debugger has paused it. Switching on a second one says so, and is slow, so ask only where that is likely. */
  isPaused(): Promise<boolean> {
    return new Promise<boolean>((resolve) => {
      if (!this.canInterrupt) return resolve(false);
      const session = connect();
      let isPaused = false;
      session.on('Debugger.paused', () => (isPaused = true));
      session.post('Debugger.enable', () => {
        session.disconnect();
        resolve(isPaused);
      });
    }).catch(() => false);
  }

  #post(question: Omit<Question, 'id'>, onAnswer: (answer: never) => void): number {
    const { questions, slots } = this.#link;
    const id = ++this.#lastId;
    this.#waiting.set(id, onAnswer);
    questions.postMessage({ ...question, id });
    Atomics.add(slots, SLOT.news, 1);
    Atomics.notify(slots, SLOT.news);
    return id;
  }

  #receive(message: unknown): void {
    const { id, answer } = message as { id: number; answer: never };
    const onAnswer = this.#waiting.get(id);
    this.#waiting.delete(id);
    onAnswer?.(answer);
  }

  /** The inspector runs an expression between two steps of the app's code. It opens no port. */
  #interrupt(): void {
    if (!this.canInterrupt) return;
    safely(() => {
      const session = connect();
      session.post('Runtime.evaluate', { expression: EXPRESSION, silent: true });
      // At once: with an open session, Node would wait at the exit and say so. The answer comes by our own port.
      session.disconnect();
    });
  }
}
