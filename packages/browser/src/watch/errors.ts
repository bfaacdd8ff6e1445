import { read, readText, safely } from '@tracefault/core/internal';
import { newStamp } from '@tracefault/otel/internal';
import { EXTENSION } from '../host/noise.ts';
import { readFrames } from '../host/report-rules.ts';
import { resolveUrl } from '../page/addresses.ts';
import { page } from '../page/page.ts';
import { listen, onUndo } from '../page/patch.ts';
import { type PageClient, type RunningSdk, sdkOfScript } from '../page/sdks.ts';
import type { Moment } from '../page/waiting.ts';
import { isNeeded, resourceError, resourceGroup } from './resources.ts';

/** How long an event without an error waits for a worker to claim it. */
const WORKER_MS = 200;

/** The messages of the errors that workers have reported themselves. */
const fromWorkers = new Set<unknown>();
/** The reports that wait for such a claim. */
const unclaimed = new Set<() => void>();

/** A worker's uncaught error reaches its page too, without a stack. A worker that has reported it says so here. */
function openChannel(): (BroadcastChannel & { unref?(): void }) | undefined {
  return safely(() => new BroadcastChannel('tracefault'));
}

/** Reports uncaught errors, unhandled rejections and resources that fail to load. */
export function watchErrors(): void {
  for (const type of ['error', 'unhandledrejection']) listen(type, hear);
  if (!globalThis.document) return;
  let channel: ReturnType<typeof openChannel>;
  const open = (): void => {
    channel ??= openChannel();
    channel?.addEventListener('message', ({ data }) => fromWorkers.add(data));
    // Under jsdom it is Node's, and would keep the process alive.
    channel?.unref?.();
  };
  // A message would take the page out of the back/forward cache.
  const close = (): void => {
    channel?.close();
    channel = undefined;
    unclaimed.forEach((send) => send());
  };
  open();
  listen('pageshow', open);
  listen('pagehide', close);
  onUndo(close);
}

/** The SDK of the script in which an error was made. */
export function sdkOfError(error: unknown): RunningSdk | undefined {
  return sdkOfScript(readFrames(error, true)?.frames?.find((frame) => frame.line)?.file);
}

/** Reports the failure that an `error` or `unhandledrejection` event tells of, once. Without `to`, its script says to whom. */
export function hear(event: Event, stamp: Moment = newStamp(), to?: PageClient): void {
  const heard = (page.heard ??= new WeakSet());
  if (heard.has(event)) return;
  const { type, target, message, filename, lineno, colno } = event as ErrorEvent;
  // Promise libraries announce their rejections with a custom event.
  const error = type === 'error' ? read(event, 'error') : read(read(event, 'detail') ?? event, 'reason');
  const client = to ?? sdkOfError(error)?.client;
  // A loader has kept it for its own SDK.
  if (!client) return;
  heard.add(event);
  if (page.ignore) return;

  const report = (thrown: unknown, file = '', fingerprint?: string[]): void => {
    if (EXTENSION.test(file) && !readText(thrown, 'stack')) client.leaveOut('extension');
    else client.reporter.record(thrown, { how: 'uncaught', fingerprint, context: stamp.context }, stamp);
  };
  if (type !== 'error') {
    report(error);
  } else if (read(target, 'localName')) {
    const element = target as HTMLImageElement;
    const address = addressOf(element, stamp);
    if (address === undefined) return;
    if (!isNeeded(element, address)) return client.leaveOut('no resource');
    const url = resolveUrl(address);
    report(resourceError(element, url), url.href, resourceGroup(element, url));
  } else if (error) {
    report(error, filename);
    if (!globalThis.document) claim(message);
  } else if (message) {
    const stack = filename && `at ${filename}:${lineno}:${colno}`;
    const text = message
      .replace(/^Uncaught /, '')
      .replace(/^Script error\.$/, '$& Load the script with crossorigin and CORS.');
    const send = (): void => {
      if (unclaimed.delete(send) && !fromWorkers.has(message)) report({ message: text, stack });
    };
    unclaimed.add(send);
    setTimeout(send, WORKER_MS);
  }
}

function claim(message: string): void {
  const channel = openChannel();
  channel?.postMessage(message);
  channel?.close();
}

function addressOf(element: HTMLImageElement, { src }: Moment): string | undefined {
  // An element from an earlier visit is plain data.
  const given = src ?? element.getAttribute?.('src') ?? element.getAttribute?.('href');
  // A choice from `srcset` is only in `currentSrc`.
  const isChosen = element.srcset || element.parentElement?.localName === 'picture';
  return (isChosen ? undefined : given) ?? element.currentSrc;
}
