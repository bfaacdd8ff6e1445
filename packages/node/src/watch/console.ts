import { safely } from '@tracefault/core/internal';
import { noteLog } from '../operations/logged.ts';
import { reportLogged } from '../request/report-logged.ts';
import { activeTrail, leaveBreadcrumb } from '../operations/breadcrumbs.ts';
import { describeCall } from './console-line.ts';
import { isFirstPatch, isWatching } from '../integration/state.ts';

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

  const isSevere = level === 'error';
  if (errors[0] && isSevere && isWatching('loggedErrors')) reportLogged(errors[0], 'error');
  noteLog(errors.length > 0 ? errors : args, isSevere);
}
