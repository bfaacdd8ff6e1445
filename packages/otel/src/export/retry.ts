import { now } from '../runtime/timers.ts';

const LONGEST_MS = 3_600_000;

/** How long a record that is not delivered is kept, on disk or in a page's storage. */
export const KEPT_MS = 7 * 24 * 3_600_000;

/**
 * What is done with the records of a request that was not accepted:
 * - `retry`: they are sent again after a pause, as OTLP allows.
 * - `split`: one of them may be at fault, so they go in smaller requests, and only that one is dropped.
 * - `keep`: OTLP forbids another try, but the fault is not theirs. They wait for the next start.
 * - `reroute`: the server takes nothing at this path, so errors go out on spans.
 */
type Action = 'retry' | 'split' | 'keep' | 'reroute';

const ACTIONS: Record<Action, readonly number[]> = {
  retry: [429, 502, 503, 504],
  split: [400, 413, 422],
  keep: [401, 403, 500],
  reroute: [404, 405, 501],
};

/** The action for a status. Without one, the records are dropped. */
export function actionFor(status: number): Action | undefined {
  return (Object.keys(ACTIONS) as Action[]).find((action) => ACTIONS[action].includes(status));
}

/** Whether a refusal may be one record's doing. So is a 500 for records that have already waited for another start. */
export function mayBlameOne(status: number, hasWaited: boolean): boolean {
  return actionFor(status) === 'split' || (status === 500 && hasWaited);
}

/** How long a `Retry-After` header asks to wait, in milliseconds. It holds either seconds or a date. */
export function retryAfterMs(header: string | null | undefined): number {
  const delay = Number(header) * 1000 || Date.parse(header ?? '') - now();
  return delay > 0 ? Math.min(delay, LONGEST_MS) : 0;
}

/** The pause after so many failures in a row: doubling up to 15 s, with jitter so that senders don't return as one. */
export function backoffMs(failures: number): number {
  return Math.min(100 * 2 ** failures, 15_000) * (0.5 + Math.random() / 2);
}
