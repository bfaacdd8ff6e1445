// What the app's thread and the SDK's say to each other.
import type { MessagePort } from 'node:worker_threads';
import type { RedactOptions } from '@tracefault/core';
import type { Diagnostics } from '@tracefault/otel';
import { now } from '@tracefault/otel/internal';
import type { RunningCode } from '@tracefault/sourcemaps/internal/node';
import type { Config, Destinations } from '../config/config.ts';
import type { Signal } from '../config/destination.ts';
import type { Proxy } from '../config/proxy.ts';
import type { PlainItem } from '../otlp/plain.ts';
import type { SnapshotSource } from '../snapshot/snapshot.ts';
import type { SpoolFile, SpoolPlace } from '../spool/folder.ts';

/** What the SDK's thread is started with. */
export interface ThreadSetup extends Pick<Config, 'to' | 'batching' | 'limits' | 'resource'> {
  source: SnapshotSource;
  /** Where errors go, if we send them. */
  errorsTo?: Destinations;
  /** Where they wait. Each thread writes to a folder of its own there. */
  spool?: SpoolPlace & { threadOwner: string; journalOwner: string };
  maxBytes: number;
  watch?: WatchSetup;
}

/** What is watched of the app's thread. */
export interface WatchSetup {
  hangs: boolean;
  memory: boolean;
  /** Whether a hook of the app's must see each report, so that none can be made without its thread. */
  hasHooks: boolean;
  /** Whether the inspector may be used. Under Node's permission model, connecting to it aborts the process. */
  canInterrupt: boolean;
  containerBytes: number;
  /** What `--max-semi-space-size` adds to each thread's heap limit. */
  youngBytes: number;
}

/** The ends of the lines between the threads. */
export interface Link {
  /** Commands one way, and news the other. */
  port: MessagePort;
  /** The thread's questions, and their answers. */
  questions: MessagePort;
  slots: Int32Array;
  /** Whether there are no threads, so that both ends are the app's. */
  isLocal?: boolean;
}

/** The numbers that both threads see at once. */
export const SLOT = {
  /** Counts the thread's messages, and the app's answers, so that each side can block until the next. */
  news: 0,
  answers: 1,
  /** What has been posted and not yet taken: bytes of snapshots, bytes of their files, and spans or log records. */
  lineBytes: 2,
  fileBytes: 3,
  items: 4,
  /** When the app's event loop last turned, by `clockMark`. 0 while nobody waits for it. */
  beat: 5,
  /** The same while the SDK listens for signals, and else 0. */
  listening: 6,
} as const;

/** The time in milliseconds, as it fits a slot. It wraps around, and is never 0. */
export function clockMark(): number {
  return now() | 1;
}

/** The pause between two beats. */
export const BEAT_MS = 250;

/** What an app can change after `init`. */
export interface LiveSettings {
  redact: RedactOptions | undefined;
  /** By the origin that is reached through it. */
  proxies: Record<string, Proxy | undefined>;
}

/** Whether a flush waits for a collector that is away, and for the records of earlier runs. At an exit it does neither. */
export type Patience = 'patient' | 'brief' | 'exit';

/** What the app's thread sends. */
export type Command =
  | { type: 'settings'; settings: LiveSettings }
  /** Snapshots, numbered from `serial`, and the spans that have gained an error's event, each with the error's id. */
  | { type: 'errors'; lines: string[]; bytes: number; serial: number; events: [spanId: string, id: string][] }
  /** Snapshots that came faster than they were taken, in the journal's folder. */
  | { type: 'file'; path: string; file: SpoolFile }
  | { type: 'items'; signal: Signal; items: PlainItem[]; dropped: number }
  | { type: 'flush'; deadline: number; patience: Patience }
  /** Offers what is left to other processes. */
  | { type: 'leave'; stops: boolean }
  /** The SDK has begun to listen for signals. */
  | { type: 'wake' };

/** How delivery stands. */
export interface Status {
  /** How many commands have been taken, and how many occurrences they held. */
  commands: number;
  received: number;
  /** The numbers of the `flush` and `leave` commands that have ended since the last status. */
  ended: number[];
  /** The serials of the snapshots that the journal need hold no longer. */
  settled: number[];
  stats: Diagnostics & { lost: number };
  /** How many spans and log records of the app were given up. */
  lostItems: number;
  hasLogs: boolean;
  replacesById: boolean;
  /** Whether nothing is left to send. */
  isIdle: boolean;
  /** Whether anything of this run waits. */
  hasOwn: boolean;
  /** Whether an error of this run or one of its spans has yet to be offered to the backend, or to get its answer. */
  isDelivering: boolean;
  /** Whether a report waits on disk that is to be sent only if the process dies. */
  hasFatalInReserve: boolean;
}

/** What the SDK's thread sends. A problem with a `kind` goes to stderr. */
export type News = { status: Status } | { problem: string; kind?: string };

/** A snapshot of what the app's thread is running. */
export interface Sample {
  /** Absent where the app's own providers export, or its hooks have dropped it. */
  line?: string;
  settings: LiveSettings;
  /** Whether a debugger can attach. */
  isInspected: boolean;
}

/** How near a process is to one of its limits. */
export interface MemoryFigures {
  limit: 'heap' | 'container';
  usedBytes: number;
  limitBytes: number;
  rssBytes: number;
}

/** What the SDK's thread can ask of the app's. Each may run in the middle of the app's code, and so changes little. */
export interface AppCalls {
  readRunningCode(path: string): RunningCode | undefined;
  measureHeap(): { allBytes: number; oldBytes: number };
  /** Nothing if nobody waits for the event loop. */
  sampleHang(): Sample | undefined;
  sampleMemory(figures: MemoryFigures): Sample;
  /** Says that the last sample is reported. It is only called from the event loop. */
  confirmSample(): void;
  /** Lets signals end the process until its event loop turns again. */
  releaseSignals(): void;
}

/** One call of those. */
export interface Question {
  id: number;
  name: keyof AppCalls;
  args: unknown[];
  /** Whether it must not be answered in the middle of the app's code. */
  waitsForLoop?: boolean;
}

/** Where the app's thread keeps the function that answers its questions, for the inspector to call. */
export const ANSWER_KEY = 'tracefault.answer';

/** The name of the inspector's script, below whose frame the app's own begin. */
export const INTERRUPT_FILE = 'tracefault-interrupt';
