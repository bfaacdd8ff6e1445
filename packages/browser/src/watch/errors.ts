import { framesOf } from '@tracefault/core/internal';
import { drop } from '@tracefault/otel/internal';
import type { Client } from '../setup/client.ts';
import { page } from '../setup/page.ts';
import { listen } from './patch.ts';
import { cleanUrl } from './url.ts';

const REMEDY =
  ' To see it, load the script with crossorigin="anonymous" and serve it with Access-Control-Allow-Origin.';

/** Reports uncaught errors, unhandled rejections and resources that fail to load. */
export function watchErrors(client: Client): void {
  const report = (error: unknown, file?: string): void => {
    if (/-extension:\/\//.test(`${file} ${framesOf(error)[0]?.file}`)) drop(client.ledger, 'extension');
    else if (!page.echoing) client.record(error, { how: 'uncaught' });
  };

  listen('unhandledrejection', (event: PromiseRejectionEvent) => report(event.reason));
  listen('error', ({ target, error, message, filename, lineno, colno }: ErrorEvent) => {
    const { localName, currentSrc, src, href } = target as HTMLImageElement & HTMLLinkElement;
    if (localName) {
      const url = currentSrc || src || href;
      if (url)
        report({ name: 'ResourceError', message: `<${localName}> failed to load ${cleanUrl(url)}`, stack: '' }, url);
    } else if (message ?? error) {
      const stack = filename ? `at ${filename}:${lineno}:${colno}` : '';
      report(
        error ?? { message: message.replace(/^Uncaught /, '').replace(/^Script error\.$/, `$&${REMEDY}`), stack },
        filename,
      );
    }
  });
}
