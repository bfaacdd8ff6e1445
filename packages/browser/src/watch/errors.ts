import { framesOf, safely } from '@tracefault/core/internal';
import { drop } from '@tracefault/otel/internal';
import type { Client } from '../setup/client.ts';
import { page } from '../setup/page.ts';
import { listen } from './patch.ts';
import { cleanUrl } from './url.ts';

const REMEDY = ' To see it, load the script with crossorigin="anonymous" and CORS.';

/** How long an event without an error waits for a worker to claim it. */
const WORKER_MS = 200;

/** Reports uncaught errors, unhandled rejections and resources that fail to load. */
export function watchErrors(client: Client): void {
  const report = (error: unknown, file?: string): void => {
    if (/-extension:\/\//.test(`${file} ${framesOf(error)[0]?.file}`)) drop(client.ledger, 'extension');
    else if (!page.echoing) client.record(error, { how: 'uncaught' });
  };

  // A worker's uncaught error reaches its page too, without a stack. A worker that has reported it says so here.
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
      const text = message.replace(/^Uncaught /, '').replace(/^Script error\.$/, `$&${REMEDY}`);
      setTimeout(() => fromWorkers.has(message) || report({ message: text, stack }, filename), WORKER_MS);
    }
  });
}
