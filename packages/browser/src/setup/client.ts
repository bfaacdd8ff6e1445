import { type Diagnostics, type Ledger, copyLedger, createLedger } from '@tracefault/otel/internal';
import { providerRoute } from '../delivery/provider.ts';
import { createQueue } from '../delivery/queue.ts';
import type { Route } from '../delivery/route.ts';
import { type Reporter, createReporter } from '../report/reporter.ts';
import type { InitOptions } from './options.ts';
import { page } from './page.ts';

/** A reporter and its way out. */
export interface Client extends Reporter {
  route: Route;
  ledger: Ledger;
  flush: (timeoutMs?: number) => Promise<boolean>;
  diagnostics: () => Diagnostics;
}

/** A client that sends to `options.endpoint`, or else through the page's providers. */
export function createClient(options: InitOptions): Client {
  const ledger = createLedger();
  const route = (options.endpoint ? createQueue : providerRoute)(options, ledger);
  const reporter = createReporter(options, ledger, route);
  let lost = 0;
  const diagnostics = (): Diagnostics => {
    const state = route.state();
    return { ...copyLedger(ledger), ...state, pending: state.pending + reporter.held() };
  };
  return {
    ...reporter,
    route,
    ledger,
    diagnostics,
    async flush(timeoutMs = 5000) {
      reporter.release();
      let timer: ReturnType<typeof setTimeout> | undefined;
      const isDone = await new Promise<boolean>((resolve) => {
        timer = setTimeout(resolve, timeoutMs, false);
        route.flush().then(resolve, () => resolve(false));
      });
      clearTimeout(timer);
      // What was dropped on purpose is no failure to deliver.
      const { ignore = 0, beforeSend = 0, extension = 0 } = ledger.dropReasons;
      const before = lost;
      lost = ledger.dropped - ignore - beforeSend - extension;
      return isDone && lost === before;
    },
  };
}

/** The client of the last `init`, or else one that uses the page's providers. */
export function client(): Client {
  return (page.client ??= createClient({}));
}
