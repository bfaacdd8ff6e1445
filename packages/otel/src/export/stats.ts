import { forgetOldest } from '@tracefault/core/internal';

/** What `diagnostics` returns. A figure counts occurrences unless it says otherwise, since `init`. */
export interface Diagnostics {
  /** The way that errors take: the SDK's own queue, the app's logger provider, spans only, or none. */
  route: 'queue' | 'logger-provider' | 'spans' | 'none';
  /** Acknowledged by the backend or, where the app's provider exports them, handed to it. */
  sent: number;
  /** Waiting to be acknowledged. */
  pending: number;
  /** The part of `pending` that is stored, and so outlives this process or page. */
  spooled: number;
  /** Given up, for the reasons in `dropReasons`. */
  dropped: number;
  dropReasons: Record<string, number>;
  /** The last failure to export, with its cause and remedy. */
  lastError?: string;
  /** Problems that lost nothing, such as a hook that threw. */
  warnings: string[];
  /** Where the queue sends, without credentials. */
  endpoint?: string;
  /** In Node: what the SDK watches by itself, with each library's version. */
  watching?: string[];
  /** In Node: the libraries that it has found and does not watch, each with the reason and the remedy. */
  notWatching?: string[];
  /** In Node: how many spans wait to learn whether their trace has an error. */
  heldSpans?: number;
  /** In Node: how many spans the traces with an error have lost for lack of room. */
  droppedSpans?: number;
}

const MOST_WARNINGS = 20;

/** What became of the errors so far. */
export class DeliveryStats {
  sent = 0;
  /** How many were given up although they were meant to arrive. */
  lost = 0;
  lastError: string | undefined;
  #dropped = 0;
  readonly #reasons: Record<string, number> = {};
  readonly #warnings = new Set<string>();

  /** Counts occurrences that could not be delivered. */
  drop(reason: string, count = 1): void {
    this.lost += count;
    this.leaveOut(reason, count);
  }

  /** Counts occurrences that are left out on purpose, which is no failure to deliver. */
  leaveOut(reason: string, count = 1): void {
    this.#dropped += count;
    this.#reasons[reason] = (this.#reasons[reason] ?? 0) + count;
  }

  /** Notes a problem, once. */
  warn(warning: string): void {
    forgetOldest(this.#warnings.add(warning), MOST_WARNINGS);
  }

  /** The figures of an SDK that has no way out. Later events don't change them. */
  snapshot(): Diagnostics {
    return {
      route: 'none',
      sent: this.sent,
      pending: 0,
      spooled: 0,
      dropped: this.#dropped,
      dropReasons: { ...this.#reasons },
      ...(this.lastError && { lastError: this.lastError }),
      warnings: [...this.#warnings],
    };
  }
}
