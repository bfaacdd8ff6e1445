import { framesOf } from '@tracefault/core/internal';
import type { Reporter } from '../report/reporter.ts';
import { listen } from './patch.ts';
import { cleanUrl } from './url.ts';

const REMEDY = ' To see it, load the script with crossorigin="anonymous" and serve it with Access-Control-Allow-Origin.';

/** Reports uncaught errors, unhandled rejections and resources that fail to load. */
export function watchErrors(reporter: Reporter): void {
  const report = (error: unknown, file = framesOf(error)[0]?.file): void => {
    if (!/^[\w-]+-extension:/.test(file ?? '')) reporter.record(error, { how: 'uncaught' });
  };

  listen('unhandledrejection', (event: PromiseRejectionEvent) => report(event.reason));
  listen('error', ({ target, error, message, filename, lineno, colno }: ErrorEvent) => {
    const { localName, currentSrc, src, href } = target as HTMLImageElement & HTMLLinkElement;
    if (localName) {
      const url = currentSrc || src || href;
      if (url) report({ name: 'ResourceError', message: `<${localName}> failed to load ${cleanUrl(url)}`, stack: '' }, url);
    } else if (message ?? error) {
      const stack = filename ? `at ${filename}:${lineno}:${colno}` : '';
      report(error ?? { message: message.replace(/^Script error\.$/, `$&${REMEDY}`), stack }, filename);
    }
  });
}
