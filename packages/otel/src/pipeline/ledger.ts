/** What became of the errors so far. Every figure counts occurrences, since `init`. */
export interface Ledger {
  /** Acknowledged by the backend or, where the app's provider exports them, handed to it. */
  sent: number;
  /** Given up, for the reasons in `dropReasons`. */
  dropped: number;
  dropReasons: Record<string, number>;
  /** The last failure to export, with its cause and remedy. */
  lastError?: string;
  /** Problems that lost nothing, such as a hook that threw. */
  warnings: string[];
}

/** What `diagnostics` returns. */
export interface Diagnostics extends Ledger {
  /** The way that errors take: the SDK's own queue, the app's logger provider, spans only, or none. */
  route: 'queue' | 'logger-provider' | 'spans' | 'none';
  /** Waiting to be acknowledged. */
  pending: number;
  /** The part of `pending` that is stored, and so outlives this process or page. */
  spooled: number;
  /** Where the queue sends, without credentials. */
  endpoint?: string;
}

/** A ledger with nothing in it. */
export function createLedger(): Ledger {
  return { sent: 0, dropped: 0, dropReasons: {}, warnings: [] };
}

/** Counts occurrences that were given up. */
export function drop(ledger: Ledger, reason: string, count = 1): void {
  ledger.dropped += count;
  ledger.dropReasons[reason] = (ledger.dropReasons[reason] ?? 0) + count;
}

/** Notes a problem, once. */
export function warn(ledger: Ledger, warning: string): void {
  if (!ledger.warnings.includes(warning) && ledger.warnings.push(warning) > 20) ledger.warnings.shift();
}

/** A copy that later events don't change. */
export function copyLedger(ledger: Ledger): Ledger {
  return { ...ledger, dropReasons: { ...ledger.dropReasons }, warnings: [...ledger.warnings] };
}
