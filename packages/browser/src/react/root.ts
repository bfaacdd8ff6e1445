import { unwatched } from '../page/page.ts';
import { ErrorBoundary } from './boundary.ts';
import { type ReactErrorInfo, reportFromReact } from './report.ts';

/** The error options of `createRoot` and `hydrateRoot`. React 18 calls only the last. */
export interface RootErrorHandlers {
  onUncaughtError: (error: unknown, info: ReactErrorInfo) => void;
  onCaughtError: (error: unknown, info: ReactErrorInfo & { errorBoundary?: unknown }) => void;
  onRecoverableError: (error: unknown, info: ReactErrorInfo) => void;
}

/**
 * Root options that report every error of a React 19 tree once, with its component stack. After that each calls the
 * app's own handler of its name, or else writes to the console as React's production build does.
 *
 * @example
 * ```ts
 * createRoot(container, rootErrorHandlers()).render(<App />);
 * ```
 */
export function rootErrorHandlers(own: Partial<RootErrorHandlers> = {}): RootErrorHandlers {
  return {
    onUncaughtError(error, info) {
      reportFromReact(error, info, { handled: false });
      (own.onUncaughtError ?? echo)(error, info);
    },
    onCaughtError(error, info) {
      // Our boundary reports it next, with its own context.
      if (!(info.errorBoundary instanceof ErrorBoundary)) reportFromReact(error, info, {});
      if (own.onCaughtError) own.onCaughtError(error, info);
      else console.error(error);
    },
    onRecoverableError(error, info) {
      reportFromReact(error, info, { severity: 'warn' });
      (own.onRecoverableError ?? echo)(error, info);
    },
  };
}

/** Raises the page's `error` event, as React would, without a second report. */
function echo(error: unknown): void {
  // React too falls back to the console where there is no `reportError`, as in jsdom.
  unwatched(() => (globalThis.reportError ?? console.error)(error));
}
