import { summarize } from '@tracefault/core';
import { createAnnouncer } from '../../webhook/announcer.ts';
import type { RoleParts } from './role.ts';

/** The thread that finds and sends alerts. */
export interface AlertsRole {
  /** Sends those that are due, and resolves to how long to wait. */
  announce(): Promise<number>;
  /** Has `announce` end after the message in hand. */
  stop(): void;
}

/** Starts that role. */
export async function start({ store, main, onProblem }: RoleParts): Promise<AlertsRole> {
  const { webhook, ...options } = await main.alertOptions();
  const stopping = new AbortController();
  const onOutcome = (error?: unknown): void => void main.noteAlerts(error === undefined ? undefined : summarize(error));
  const announce = createAnnouncer(store, { ...options, webhook: new URL(webhook), onProblem, onOutcome });
  return { announce: () => announce(stopping.signal), stop: () => stopping.abort() };
}
