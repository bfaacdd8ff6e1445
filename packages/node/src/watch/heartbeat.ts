import type { Server } from 'node:net';
import { type Timer, later } from '@tracefault/otel/internal';
import { listenTo } from '../context/channels.ts';
import { carried } from '../context/scopes.ts';
import { BEAT_MS, SLOT, clockMark } from '../protocol/messages.ts';

/** Shows the SDK's thread that the event loop turns. */
export interface Heartbeat {
  /** Whether a server listens or a job is under way, so that somebody waits for the loop. */
  isAwaited: () => boolean;
  stop: () => void;
}

/** Beats only while the loop is awaited, so a plain script has no timer of ours. */
export function startHeartbeat(slots: Int32Array): Heartbeat {
  const servers = new Set<Server>();
  // One that was there before `init` can only be counted.
  const hasServer = (): boolean => process.getActiveResourcesInfo().includes('TCPServerWrap');
  const hadServer = hasServer();
  const isAwaited = (): boolean =>
    !!carried.jobs || [...servers].some(({ listening }) => listening) || (hadServer && hasServer());
  let timer: Timer | undefined;

  const beat = (): void => {
    const isNeeded = hadServer || isAwaited();
    Atomics.store(slots, SLOT.beat, isNeeded ? clockMark() : 0);
    timer = isNeeded ? later(beat, BEAT_MS) : undefined;
  };
  /** A job that begins or ends is no turn of the loop, unless it is all that waits for one. */
  const onChange = (): void => {
    if (!timer) beat();
    else if (!hadServer && !isAwaited()) Atomics.store(slots, SLOT.beat, 0);
    else Atomics.compareExchange(slots, SLOT.beat, 0, clockMark());
  };
  const onListen = ({ server }: { server: Server }): void => {
    if (!servers.has(server)) server.once('close', () => servers.delete(server) && carried.onJob?.());
    servers.add(server);
    onChange();
  };
  const stopListening = listenTo({ 'tracing:net.server.listen:asyncEnd': onListen });
  carried.onJob = onChange;
  beat();

  return {
    isAwaited,
    stop() {
      timer?.cancel();
      stopListening();
      if (carried.onJob === onChange) carried.onJob = undefined;
    },
  };
}
