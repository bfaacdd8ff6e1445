// Under the app's own handler, a crash is sent before anybody knows whether that handler will end the process.
import { type Occurrence, now } from '@tracefault/otel/internal';

/** How long a handler may take to shut down, as it closes its servers and pools first. */
const SHUTDOWN_MS = 10_000;

/** The latest error that nothing has caught, and that the process has so far survived. */
let crash: { occurrence: Occurrence; time: number } | undefined;

/** Whether the process is exiting with a code of failure. From 128 on, a code stands for a signal. */
export function isFailingExit(): boolean {
  const code = Number(process.exitCode);
  return code > 0 && code < 128;
}

/** Notes an occurrence, which matters if nothing has caught it. */
export function noteCrash(occurrence: Occurrence): void {
  const { how, severity, prepared, tally } = occurrence;
  if (severity === 'fatal') crash = undefined;
  else if (how === 'uncaught' && prepared && !tally) crash = { occurrence, time: now() };
}

/** The crash that has turned out to be fatal, once. */
export function takeFatalCrash(): Occurrence | undefined {
  const taken = crash;
  crash = undefined;
  const isFatal = taken && isFailingExit() && now() - taken.time <= SHUTDOWN_MS;
  return isFatal ? { ...taken.occurrence, severity: 'fatal' } : undefined;
}
