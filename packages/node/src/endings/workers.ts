import { errorMonitor } from 'node:events';
import {
  BroadcastChannel,
  type MessagePort,
  type Worker,
  getEnvironmentData,
  isMainThread,
  parentPort,
  receiveMessageOnPort,
  setEnvironmentData,
  threadId,
} from 'node:worker_threads';
import { type Span, type SpanContext, trace } from '@opentelemetry/api';
import { isObject, readText, safely } from '@tracefault/core/internal';
import { type Sighting, causeChain } from '@tracefault/otel/internal';
import { ownThreads } from '../thread/sdk-thread.ts';

/** Keeps a worker's crash from being missed, or reported by both the worker and its parent. */
export interface WorkerWatch {
  /** In a worker: tells the parent that an error is reported, in case it ends the worker. */
  announce(error: unknown): void;
  stop(): void;
}

/** The copies that this thread has of errors which workers have reported. */
const reportedByWorkers = new WeakSet<object>();

/** Whether an error has come from a worker that has reported it, with all that the copy has lost. */
export function isReportedByWorker(error: unknown): boolean {
  return causeChain(error).some((layer) => reportedByWorkers.has(layer as object));
}

const STARTER = 'tracefault.starter';

/** What a worker knows of the operation that has started it. */
interface Starter {
  span?: SpanContext;
  context?: object;
}

const starter = getEnvironmentData(STARTER) as Starter | undefined;

/** Has each new worker learn of the running operation. Node copies the data, and so calls the getters, as it makes one. */
export function tellWorkers(describe: () => object | undefined): () => void {
  setEnvironmentData(STARTER, {
    get span() {
      const ids = safely(() => trace.getActiveSpan()?.spanContext());
      return ids && { traceId: ids.traceId, spanId: ids.spanId, traceFlags: ids.traceFlags };
    },
    get context() {
      return safely(() => structuredClone(describe()));
    },
  } satisfies Starter);
  return () => setEnvironmentData(STARTER, undefined);
}

/** The trace and the operation of a worker's crash, if it has one task. One that waits for messages serves many. */
export function startersPlace(): Pick<Sighting, 'span' | 'context'> {
  if (!starter || trace.getActiveSpan() || parentPort?.listenerCount('message')) return {};
  return { span: starter.span && trace.wrapSpanContext(starter.span), context: starter.context };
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
      const reported = state.announced === signature(error);
      if (reported && isObject(error)) reportedByWorkers.add(error);
      onCrash(error, {
        reported,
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
