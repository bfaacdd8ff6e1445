import { errorMonitor } from 'node:events';
import {
  BroadcastChannel,
  type MessagePort,
  type Worker,
  isMainThread,
  receiveMessageOnPort,
  threadId,
} from 'node:worker_threads';
import { type Span, trace } from '@opentelemetry/api';
import { readText } from '@tracefault/core/internal';
import { ownThreads } from '../thread/sdk-thread.ts';

/** Keeps a worker's crash from being missed, or reported by both the worker and its parent. */
export interface WorkerWatch {
  /** In a worker: tells the parent that an error is reported, in case it ends the worker. */
  announce(error: unknown): void;
  stop(): void;
}

/** What survives of an error when Node copies it to another thread. */
function signature(error: unknown): string {
  return readText(error, 'message') ?? (typeof error === 'string' ? error : typeof error);
}

/** Calls `onCrash` when a worker that this thread starts dies of an error. */
export function watchWorkers(
  onCrash: (error: unknown, about: { reported: boolean; handled: boolean; span?: Span }) => void,
): WorkerWatch {
  const mine = new Map<number, { announced?: string }>();
  let stopped = false;
  let channel: BroadcastChannel | undefined;
  const note = (message: unknown): void => {
    const [id, announced] = message as [number, string];
    Object.assign(mine.get(id) ?? {}, { announced });
  };
  const noteWaiting = (port: BroadcastChannel): void => {
    const received = receiveMessageOnPort(port as unknown as MessagePort);
    if (!received) return;
    note(received.message);
    noteWaiting(port);
  };
  const open = (): BroadcastChannel => {
    if (channel) return channel;
    channel = new BroadcastChannel('tracefault.crash');
    channel.onmessage = (event) => note((event as { data: unknown }).data);
    return channel.unref();
  };

  const onWorker = (worker: Worker): void => {
    if (ownThreads.has(worker)) return;
    const [id, state, port] = [worker.threadId, {} as { announced?: string }, open()];
    mine.set(id, state);
    worker.once('exit', () => mine.delete(id));
    // A monitor, not a listener: a listener would keep the error from ending this thread.
    worker.on(errorMonitor, (error: unknown) => {
      if (stopped) return;
      noteWaiting(port);
      onCrash(error, {
        reported: state.announced === signature(error),
        handled: worker.listenerCount('error') > 0,
        span: trace.getActiveSpan(),
      });
    });
  };
  process.on('worker', onWorker);

  return {
    announce(error) {
      if (!isMainThread) open().postMessage([threadId, signature(error)]);
    },
    stop() {
      stopped = true;
      process.off('worker', onWorker);
      channel?.close();
    },
  };
}
