// Many programs end by logging an error and exiting with a code of failure, and then no crash tells of it.
import { type Reporter, type Scope, now } from '@tracefault/otel/internal';
import { isFailingExit } from '../endings/handled-crash.ts';

/** How long before the exit the error may have been logged, and for how long a reported one explains an exit itself. */
const [LOGGED_MS, REPORTED_MS] = [1000, 5000];

let logged: { error: Error; time: number; scope: Scope | undefined } | undefined;
let reportedAt = -Infinity;

/** Notes an error that was logged as one. */
export function noteLoggedError(error: Error, scope: Scope | undefined): void {
  logged = { error, time: now(), scope };
}

/** Notes that an error has been reported. */
export function noteReport(): void {
  reportedAt = now();
}

/** Reports the error that was just logged, if the process is failing and nothing else says why. */
export function explainExit(reporter: Reporter): void {
  const isUnexplained = isFailingExit() && now() - reportedAt > REPORTED_MS;
  if (!logged || !isUnexplained || now() - logged.time > LOGGED_MS) return;
  reporter.record(logged.error, { how: 'captured', handled: false, severity: 'fatal', scope: logged.scope });
}
