import { trace } from '@opentelemetry/api';
import { MOST_FRAMES, safely } from '@tracefault/core/internal';
import { type Occurrence, type Prepared, activeSpan, newStamp } from '@tracefault/otel/internal';
import { stackHere } from '../context/lookup.ts';
import { storage } from '../context/scopes.ts';
import type { ExportRouter } from '../export/router.ts';
import type { Snapshots } from '../export/snapshots.ts';
import { INTERRUPT_FILE, type Sample } from '../protocol/messages.ts';
import { exchangeAround } from '../request/http.ts';
import { callerContext } from '../request/server-span.ts';
import { localTraceOf } from '../traces/local-trace.ts';
import { EventLoopBlocked, MemoryExhausted } from '../watchdog/errors.ts';

/** What the samples go through. */
export interface SampleSetup {
  router: ExportRouter;
  snapshots: Snapshots;
  /** Makes a report as the reporter would, and changes nothing of the reporter's, which may have been interrupted. */
  prepare: (occurrence: Occurrence) => Prepared | undefined;
  /** Sends a prepared occurrence through the app's providers, and shows it to `onReport`. */
  confirm: (occurrence: Occurrence) => void;
}

/** The frames between the app's and `stackHere`. */
const OWN_FRAMES = 20;

/** The stack of the code that the inspector has interrupted. If the event loop has called us, nothing was running. */
function interruptedStack(): string {
  const lines = stackHere(MOST_FRAMES + OWN_FRAMES).split('\n');
  const index = lines.findIndex((line) => line.includes(INTERRUPT_FILE));
  return index < 0 ? '' : lines.slice(index + 1).join('\n');
}

function measureHeap(): { allBytes: number; oldBytes: number } {
  const heap = { allBytes: 0, oldBytes: 0 };
  for (const { space_name: name, space_used_size: bytes } of process
    .getBuiltinModule('node:v8')
    .getHeapSpaceStatistics()) {
    heap.allBytes += bytes;
    if (!name.startsWith('new_')) heap.oldBytes += bytes;
  }
  return heap;
}

/** Answers the watchdog's questions about what this thread is running. `isAwaited` says whether a blocked loop matters. */
export function answerWatchdog({ router, snapshots, prepare, confirm }: SampleSetup, isAwaited: () => boolean): void {
  const { client } = router;
  let last: Occurrence | undefined;

  const sample = (error: Error, fingerprint?: string[]): Sample => {
    const stack = interruptedStack();
    Reflect.defineProperty(error, 'stack', { value: stack });
    const home = stack ? (storage().getStore() ?? storage().taskNotes?.('read')) : undefined;
    const exchange = home && exchangeAround(home);
    exchange?.needSpan?.();
    const span = stack
      ? (activeSpan() ?? (exchange && trace.getSpan(callerContext(exchange.target.headers))))
      : undefined;
    last = { ...newStamp(), error, fingerprint, home, span, severity: 'error', handled: false, events: [] };
    last.prepared = prepare(last);
    return {
      line: last.prepared && router.sendsErrors ? snapshots.lineOf(last) : undefined,
      settings: client.liveSettings(),
      isInspected: !!safely(() => process.getBuiltinModule('node:inspector').url()),
    };
  };

  client.calls.measureHeap = measureHeap;
  client.calls.sampleHang = () => (isAwaited() && !client.isBlocking ? sample(new EventLoopBlocked()) : undefined);
  // What was running need not be what holds the memory, so it does not decide the issue.
  client.calls.sampleMemory = (figures) => sample(new MemoryExhausted(figures), [MemoryExhausted.code, figures.limit]);
  client.calls.confirmSample = () => {
    const occurrence = last;
    last = undefined;
    if (!occurrence?.prepared) return;
    localTraceOf(occurrence.span)?.keep();
    confirm(occurrence);
  };
}
