import { cleanUrl, safely } from '@tracefault/core/internal';
import type { Client, DeliveryStats } from '@tracefault/otel/internal';
import { readFrames } from '../host/report-rules.ts';
import { page } from '../page/page.ts';
import { listen } from '../page/patch.ts';

/** How long an event without an error waits for a worker to claim it. */
const WORKER_MS = 200;

/** Reports uncaught errors, unhandled rejections and resources that fail to load. */
export function watchErrors(client: Client, stats: DeliveryStats): void {
  const report = (error: unknown, file?: string): void => {
    const thrownIn = readFrames(error, true)?.frames?.[0]?.file;
    if (/-extension:\//.test(`${file} ${thrownIn}`)) stats.leaveOut('extension');
    else if (!page.ignore) client.reporter.record(error, { how: 'uncaught' });
  };

  // A worker's uncaught error reaches its page too, without a stack. A worker that has reported it says so here.
  // Test environments such as jsdom have no channels.
  const channel = safely(() => new BroadcastChannel('tracefault'));
  const fromWorkers = new Set<unknown>();
  if (channel) listen('message', ({ data }: MessageEvent) => fromWorkers.add(data), channel);

  listen('unhandledrejection', (event: PromiseRejectionEvent) => report(event.reason));
  listen('error', ({ target, error, message, filename, lineno, colno }: ErrorEvent) => {
    const { localName, currentSrc, src, href } = target as HTMLImageElement & HTMLLinkElement;
    if (localName) {
      const url = currentSrc || src || href;
      if (url)
        report({ name: 'ResourceError', message: `<${localName}> failed to load ${cleanUrl(url)}`, stack: '' }, url);
    } else if (error) {
      report(error, filename);
      if (!globalThis.document) channel?.postMessage(message);
    } else if (message) {
      const stack = filename && `at ${filename}:${lineno}:${colno}`;
      const text = message
        .replace(/^Uncaught /, '')
        .replace(/^Script error\.$/, '$& Load the script with crossorigin and CORS.');
      setTimeout(() => fromWorkers.has(message) || report({ message: text, stack }, filename), WORKER_MS);
    }
  });
}
