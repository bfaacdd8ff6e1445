import type { RedactOptions } from '@tracefault/core';
import { settings } from '@tracefault/core/internal';
import { type DeliveryStats, now, within } from '@tracefault/otel/internal';
import type { AppCalls, Command, LiveSettings, News, Patience, Status, ThreadSetup } from '../protocol/messages.ts';
import { SdkThread } from '../thread/sdk-thread.ts';
import { logProblem, tellOperator } from './log.ts';

/** What the way out is told of the SDK's thread. */
export interface ThreadEvents {
  findProxies(): LiveSettings['proxies'];
  onStatus(status: Status): void;
  onLost(): void;
}

/** How long an ending waits for the thread to hand its files over. Without that, they are found a little later. */
const LEAVE_MS = 250;

/** Sends commands to the SDK's thread, and knows how delivery stands there. */
export class ThreadClient {
  /** What that thread may ask of this one. */
  readonly calls: Partial<AppCalls> = {};
  readonly thread: SdkThread;
  /** Absent until the thread has told. */
  status: Status | undefined;
  /** Whether we ourselves hold up the event loop, as the process ends. */
  isBlocking = false;
  readonly #stats: DeliveryStats;
  readonly #events: ThreadEvents;
  /** Those who wait for the end of a command, by its number. */
  readonly #waiters = new Map<number, () => void>();
  #commands = 0;
  /** The numbers of the last command with anything to send, and of the last with an error. */
  #last = { work: 0, error: 0 };
  #sent: { redact: unknown; proxies: string } | undefined;

  constructor(setup: ThreadSetup, stats: DeliveryStats, events: ThreadEvents) {
    this.#stats = stats;
    this.#events = events;
    this.thread = new SdkThread(setup, {
      calls: this.calls,
      onNews: (news) => this.#hear(news),
      onLost: () => this.#startOver(),
      warn: (warning) => stats.warn(warning),
    });
  }

  /** Whether anything of this run has yet to be sent. */
  get hasOwn(): boolean {
    return this.#last.work > (this.status?.commands ?? 0) || !!this.status?.hasOwn;
  }

  /** Whether an error of this run or one of its spans has yet to be offered to the backend, or to get its answer. */
  get isDelivering(): boolean {
    return this.#last.error > (this.status?.commands ?? 0) || !!this.status?.isDelivering;
  }

  /** Whether nothing is known to wait, of this run or an earlier one. */
  get isIdle(): boolean {
    return !this.hasOwn && (this.status?.isIdle ?? true);
  }

  /** What the app has set since `init`. */
  liveSettings(proxies: LiveSettings['proxies'] = this.#events.findProxies()): LiveSettings {
    return { redact: settings.redact && plainRules(settings.redact), proxies };
  }

  /** Tells the thread of settings that have changed. The first time, it then sends what earlier runs have left. */
  syncSettings(): void {
    const found = this.#events.findProxies();
    const proxies = JSON.stringify(found);
    if (this.#sent && this.#sent.redact === settings.redact && this.#sent.proxies === proxies) return;
    this.#sent = { redact: settings.redact, proxies };
    this.#post({ type: 'settings', settings: this.liveSettings(found) });
  }

  /** Posts something to send. It also hears the thread's news, for code that never yields. */
  send(command: Command): void {
    this.thread.poll();
    this.syncSettings();
    const number = this.#post(command);
    if (command.type === 'errors' && command.lines.length === 0) return;
    this.#last.work = number;
    if (command.type !== 'items' || command.items.some(({ hasError }) => hasError)) this.#last.error = number;
  }

  /** Says that the SDK has begun to listen for signals. */
  wake(): void {
    if (this.thread.canBlock) this.#post({ type: 'wake' });
  }

  /** Resolves when the queues are empty or waiting longer is of no use, and after `timeoutMs` at the latest. */
  async flush(timeoutMs: number, patience: Patience): Promise<void> {
    this.syncSettings();
    const number = this.#post({ type: 'flush', deadline: now() + timeoutMs, patience });
    await within(timeoutMs, new Promise((resolve) => this.#waiters.set(number, () => resolve(true))));
    this.#waiters.delete(number);
  }

  /** The same, blocking this thread. */
  flushSync(timeoutMs: number): void {
    this.syncSettings();
    this.#await({ type: 'flush', deadline: now() + timeoutMs, patience: 'exit' }, timeoutMs);
  }

  /** Has the thread offer what is left to other processes. A process with nothing of its own there does not wait for that. */
  leave(stops: boolean): void {
    this.thread.poll();
    // A client that follows in this process can tell only by the folder's name that its files are free.
    const isAwaited =
      this.hasOwn ||
      this.status?.hasFatalInReserve ||
      (stops && this.#commands > 0 && this.status?.stats.pending !== 0);
    if (isAwaited) this.#await({ type: 'leave', stops }, LEAVE_MS);
    else if (this.#commands > 0) this.#post({ type: 'leave', stops });
  }

  close(): void {
    this.leave(true);
    this.thread.close();
    for (const wake of this.#waiters.values()) wake();
  }

  #post(command: Command): number {
    this.thread.post(command);
    return ++this.#commands;
  }

  #await(command: Command, timeoutMs: number): void {
    const [number, deadline] = [this.#post(command), now() + timeoutMs];
    this.#waiters.set(number, () => this.#waiters.delete(number));
    this.isBlocking = true;
    while (this.thread.canBlock && this.#waiters.has(number) && now() < deadline) this.thread.block(deadline - now());
    this.isBlocking = false;
    this.#waiters.delete(number);
  }

  #hear(news: News): void {
    if ('problem' in news) {
      if (news.kind) tellOperator(news.kind, news.problem);
      else logProblem(news.problem);
      return;
    }
    const { status } = news;
    const isFailing = !status.isIdle && !!status.stats.lastError;
    addStats(this.#stats, status.stats, this.status?.stats);
    this.status = status;
    this.#events.onStatus(status);
    for (const number of status.ended) this.#waiters.get(number)?.();
    // The app may have set up its proxy since.
    if (isFailing) this.syncSettings();
  }

  #startOver(): void {
    this.status = undefined;
    this.#sent = undefined;
    this.#commands = 0;
    this.#last = { work: 0, error: 0 };
    for (const wake of this.#waiters.values()) wake();
    this.#events.onLost();
    this.syncSettings();
  }
}

/** A copy that can cross to another thread, which a list from a configuration library's proxy could not. */
function plainRules({ keys, allowKeys, values, disable }: RedactOptions): RedactOptions {
  const copy = <T>(list: readonly T[] | undefined): T[] | undefined => list && [...list];
  return { keys: copy(keys), allowKeys: copy(allowKeys), values: copy(values), disable: copy(disable) };
}

/** Adds what the thread's figures have gained. */
function addStats(stats: DeliveryStats, latest: Status['stats'], earlier: Status['stats'] | undefined): void {
  stats.sent += latest.sent - (earlier?.sent ?? 0);
  stats.lost += latest.lost - (earlier?.lost ?? 0);
  for (const [reason, count] of Object.entries(latest.dropReasons)) {
    stats.leaveOut(reason, count - (earlier?.dropReasons[reason] ?? 0));
  }
  for (const warning of latest.warnings) stats.warn(warning);
  if (latest.lastError !== earlier?.lastError) stats.lastError = latest.lastError;
}
