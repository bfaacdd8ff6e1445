import type { Server } from 'node:net';
import { type Timer, later } from '@tracefault/otel/internal';
import { listenTo } from '../context/channels.ts';
import { carried } from '../context/scopes.ts';
import type { ThreadClient } from '../export/thread-client.ts';
import { BEAT_MS, SLOT, clockMark } from '../protocol/messages.ts';

/** Shows the SDK's thread that the event loop turns. */
export interface Heartbeat {
  /** Whether a server listens or a job is under way, so that somebody waits for the loop. */
  isAwaited: () => boolean;
  stop: () => void;
}

/** Starts to beat with the first server or job, so a plain script has no timer of ours. */
export function startHeartbeat(client: ThreadClient): Heartbeat {
  const { slots } = client.thread;
  const servers = new Set<Server>();
  let timer: Timer | undefined;

  const beat = (): void => {
    Atomics.store(slots, SLOT.beat, clockMark());
    timer = later(beat, BEAT_MS);
  };
  const begin = (): void => {
    if (timer) return;
    beat();
    client.wake();
  };
  const onListen = ({ server }: { server: Server }): void => {
    if (!servers.has(server)) server.once('close', () => servers.delete(server));
    servers.add(server);
    begin();
  };
  const stopListening = listenTo({ 'tracing:net.server.listen:asyncEnd': onListen });
  // One that was there before `init` can only be counted.
  const hasServer = (): boolean => process.getActiveResourcesInfo().includes('TCPServerWrap');
  if (hasServer()) begin();
  carried.onJob = begin;

  return {
    isAwaited: () => !!carried.jobs || [...servers].some(({ listening }) => listening) || hasServer(),
    stop() {
      timer?.cancel();
      stopListening();
      if (carried.onJob === begin) carried.onJob = undefined;
    },
  };
}
