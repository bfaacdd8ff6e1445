import { summarize, wrap } from '@tracefault/core';
import { printable } from '@tracefault/core/internal';

const MAX_PRINTED = 20;
const WINDOW_MS = 10_000;

/** Prints an error as one line on stderr. */
export function printError(error: unknown): void {
  process.stderr.write(`tracefault: ${printable(summarize(error))}\n`);
}

/** Like `printError`, with at most 20 lines in 10 s: an outage or a stranger must not fill a server's log. */
export function rateLimitedPrintError(): (error: unknown) => void {
  let count = 0;
  return (error) => {
    if (count === 0) {
      setTimeout(() => {
        if (count > MAX_PRINTED) printError(new Error(`${count - MAX_PRINTED} more problems were not printed`));
        count = 0;
      }, WINDOW_MS).unref();
    }
    if (++count <= MAX_PRINTED) printError(error);
  };
}

/** Whether stdout should be coloured, by `FORCE_COLOR`, `NO_COLOR` and what it is connected to. */
export function wantsColor(): boolean {
  const forced = process.env.FORCE_COLOR;
  if (forced !== undefined) return forced !== '0' && forced !== 'false';
  return process.stdout.isTTY === true && process.stdout.hasColors();
}

/** Settles when the command should end: on SIGINT or SIGTERM, or when stdout can no longer be written. */
export function untilStopped(): Promise<void> {
  return new Promise((resolve, reject) => {
    // The handlers stay: under npm, one Ctrl-C arrives twice, and the second must not cut the last output short.
    process.on('SIGINT', () => resolve());
    process.on('SIGTERM', () => resolve());
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      // A reader such as `head` that has seen enough is no failure.
      if (error.code === 'EPIPE') resolve();
      else reject(wrap(error, 'cannot write the output'));
    });
    // With stderr gone there is nowhere to say so, and stdout may still have a reader.
    process.stderr.on('error', () => undefined);
  });
}
