import { read, readText, safely } from '@tracefault/core/internal';
import { newStamp } from '@tracefault/otel/internal';
import { EXTENSION } from '../host/noise.ts';
import { readFrames } from '../host/report-rules.ts';
import { page, resolveUrl } from '../page/page.ts';
import { listen } from '../page/patch.ts';
import { sdkFor } from '../page/sdks.ts';
import type { Moment } from '../page/waiting.ts';
import { isNeeded, resourceError, resourceGroup } from './resources.ts';

/** How long an event without an error waits for a worker to claim it. */
const WORKER_MS = 200;

/** The messages of the errors that workers have reported themselves. */
const fromWorkers = new Set<unknown>();
let channel: BroadcastChannel | undefined;

/** Reports uncaught errors, unhandled rejections and resources that fail to load. */
export function watchErrors(): void {
  // A worker's uncaught error reaches its page too, without a stack. A worker that has reported it says so here.
  // Test environments such as jsdom have no channels.
  channel ??= safely(() => new BroadcastChannel('tracefault'));
  if (channel) listen('message', ({ data }: MessageEvent) => fromWorkers.add(data), channel);
  for (const type of ['error', 'unhandledrejection']) listen(type, hear);
}

/** Reports the failure that an `error` or `unhandledrejection` event tells of, once. */
export function hear(event: Event, stamp: Moment = newStamp()): void {
  const heard = (page.heard ??= new WeakSet());
  if (heard.has(event)) return;
  heard.add(event);
  if (page.ignore) return;

  const { type, target, message, filename, lineno, colno } = event as ErrorEvent;
  const error = read(event, 'error');
  if (type !== 'error') {
    // Promise libraries announce their rejections with a custom event.
    report(read(read(event, 'detail') ?? event, 'reason'), stamp);
  } else if (read(target, 'localName')) {
    reportResource(target as HTMLImageElement, stamp);
  } else if (error) {
    report(error, stamp, filename);
    if (!globalThis.document) channel?.postMessage(message);
  } else if (message) {
    const stack = filename && `at ${filename}:${lineno}:${colno}`;
    const text = message
      .replace(/^Uncaught /, '')
      .replace(/^Script error\.$/, '$& Load the script with crossorigin and CORS.');
    setTimeout(() => fromWorkers.has(message) || report({ message: text, stack }, stamp), WORKER_MS);
  }
}

function reportResource(element: HTMLImageElement, stamp: Moment): void {
  const given = stamp.src ?? element.getAttribute('src') ?? element.getAttribute('href');
  // A choice from `srcset` is only in `currentSrc`.
  const isChosen = element.srcset || element.parentElement?.localName === 'picture';
  const address = isChosen || given === null ? element.currentSrc : given;
  if (address === undefined) return;
  if (!isNeeded(element, address)) return sdkFor()?.client.leaveOut('no resource');
  const url = resolveUrl(address);
  report(resourceError(element, url), stamp, url.href, resourceGroup(element, url));
}

/** Gives an error to the SDK in whose script it was thrown, or else to the page's first. */
function report(error: unknown, stamp: Moment, file = '', fingerprint?: string[]): void {
  const thrownIn = readFrames(error, true)?.frames?.find((frame) => frame.line)?.file;
  const client = sdkFor(({ files }) => files.includes(thrownIn!))?.client;
  if (EXTENSION.test(file) && !readText(error, 'stack')) client?.leaveOut('extension');
  else client?.reporter.record(error, { how: 'uncaught', fingerprint, context: stamp.context }, stamp);
}
