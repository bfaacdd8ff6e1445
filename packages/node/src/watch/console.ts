import { safely } from '@tracefault/core/internal';
import { storage } from '../context/scopes.ts';
import { exchangeAround } from '../request/http.ts';
import { reportLogged } from '../request/report-logged.ts';
import { activeTrail, leaveBreadcrumb } from './breadcrumbs.ts';
import { describeCall } from './console-line.ts';
import { noteLoggedError } from './logged-exit.ts';
import { isFirstPatch, isWatching } from './state.ts';
import { noteLogged } from './unexplained.ts';

const LEVELS = ['debug', 'info', 'log', 'warn', 'error'] as const;

/** Whether a call is being noted. Another patch may log in turn. */
let isBusy = false;

/** Makes console output breadcrumbs, and a logged `Error` a clue to its request's failure. Node 20 has no channel for it. */
export function patchConsole(): void {
  if (!isFirstPatch(console)) return;
  for (const level of LEVELS) {
    const original = Reflect.get(console, level);
    const { [level]: patched } = {
      [level](this: unknown, ...args: unknown[]): void {
        if (isWatching('console') && !isBusy) {
          isBusy = true;
          safely(() => note(level, args));
          isBusy = false;
        }
        return original.apply(this, args);
      },
    };
    Reflect.set(console, level, patched);
  }
}

function note(level: string, args: readonly unknown[]): void {
  const { line, errors } = describeCall(args);
  leaveBreadcrumb(activeTrail(), line, { console: level });

  const [error] = errors;
  if (!error) return;
  const isSevere = level === 'error';
  if (isSevere) noteLoggedError(error, storage().getStore());
  if (isSevere && isWatching('loggedErrors')) reportLogged(error, 'error');
  const exchange = exchangeAround();
  if (exchange) noteLogged(exchange, error, isSevere);
}
