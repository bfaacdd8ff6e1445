import { Unavailable } from '@tracefault/core';
import { withMerges } from '../merges/merged-store.ts';
import type { Alert } from '../store/issue.ts';
import type { Store } from '../store/store.ts';
import { listSpikes } from '../triage/spikes.ts';
import { resolveWebhook, type FormatName } from './formats.ts';
import { toMessage } from './message.ts';
import { TIMEOUT_MS, postMessage } from './post.ts';
import { Turns } from './turns.ts';

const POLL_MS = 1000;
const PAUSE_PER_QUERY = 10;
const MAX_PAUSE_MS = 10_000;
const MAX_WAIT_MS = 300_000;
const CLAIM_MS = 2 * TIMEOUT_MS;
// A webhook that is turned on over an old store must not announce its whole history.
const STALE_MS = 24 * 3_600_000;
const BATCH = 2000;

/** Where alerts go, and what they link to. */
export interface AnnouncerOptions {
  webhook: URL;
  format?: FormatName;
  /** Only what happens in these is announced. */
  environments?: readonly string[];
  dashboardUrl: string;
  onProblem: (error: Error) => void;
  /** Hears after each round why alerts are held up, or that they are not. */
  onOutcome: (error?: unknown) => void;
}

/** Makes the step that sends the alerts that are due. It resolves to how long to wait before the next. */
export function createAnnouncer(
  stored: Store,
  { webhook, format, environments, dashboardUrl, onProblem, onOutcome }: AnnouncerOptions,
): (stopping: AbortSignal) => Promise<number> {
  const { url, body } = resolveWebhook(webhook, format);
  const turns = new Turns();
  /** With the merges as they are in this round. */
  let store = stored;
  let spikes = { alerts: [] as Alert[], staleAt: 0 };
  let failures = 0;
  let refusal: Error | undefined;
  let held: { key: string; until: number } | undefined;
  // Sent, but not yet recorded: a store that cannot write just now must not cause a second message.
  let unmarked: string[] = [];

  async function claim({ key }: Alert): Promise<boolean> {
    if (held?.key === key && held.until > Date.now() + TIMEOUT_MS) return true;
    const until = Date.now() + CLAIM_MS;
    if (!(await store.claimAlert(key, until))) return false;
    held = { key, until };
    return true;
  }

  async function mark(...keys: string[]): Promise<void> {
    unmarked.push(...keys);
    spikes.alerts = spikes.alerts.filter(({ key }) => !keys.includes(key));
    if (unmarked.length > 0) await store.markAlerted(unmarked);
    unmarked = [];
  }

  /** Rates cost more to look at than a store's own alerts, and change more slowly. */
  async function dueSpikes(waiting: string[]): Promise<Alert[]> {
    if (Date.now() >= spikes.staleAt) {
      spikes = { alerts: await listSpikes(store, environments, Date.now()), staleAt: Date.now() + store.pace.spikesMs };
    }
    return spikes.alerts.filter(({ issue }) => !waiting.includes(issue.service));
  }

  return async (stopping) => {
    store = withMerges(stored);
    await mark();
    const began = Date.now();
    const waiting = turns.waiting(began);
    const due = await store.listDueAlerts(BATCH, waiting, environments);
    // Issues that wait for another environment or release are looked at in every round, which must stay a small load.
    const pauseMs = Math.max(POLL_MS, PAUSE_PER_QUERY * (Date.now() - began));
    const staleBefore = Date.now() - STALE_MS;
    const stale = due.filter(({ issue }) => issue.lastSeen < staleBefore);
    const fresh = due.filter(({ issue }) => issue.lastSeen >= staleBefore).concat(await dueSpikes(waiting));
    await mark(...stale.map(({ key }) => key));

    let hasMore = due.length === BATCH && stale.length > 0;
    for (const turn of turns.next(fresh, Date.now())) {
      // Every process begins with a service's oldest alert, so that one claim stands for the whole turn.
      const [alert] = turn;
      if (stopping.aborted || !(await claim(alert))) continue;
      const failure = await postMessage(url, body(toMessage(turn, dashboardUrl)));
      if (failure && !failure.isFinal) {
        const backoff = POLL_MS * 2 ** failures;
        failures++;
        const wait = Math.min(Math.max(backoff, failure.retryAfterMs ?? 0), MAX_WAIT_MS);
        const error = new Unavailable(`the webhook failed: ${failure.reason}; trying again in ${wait / 1000} s`);
        onProblem(error);
        onOutcome(error);
        return wait;
      }
      const what = turn.length > 1 ? `a digest of ${turn.length} alerts` : `issue ${alert.issue.id}`;
      refusal = failure && new Unavailable(`the webhook refused ${what}: ${failure.reason}`);
      if (refusal) onProblem(refusal);
      failures = 0;
      hasMore = true;
      turns.spend(turn, Date.now());
      await mark(...turn.map(({ key }) => key));
    }
    onOutcome(refusal);
    return hasMore ? 0 : Math.min(pauseMs, MAX_PAUSE_MS);
  };
}
