import { writeSync } from 'node:fs';
import { diag } from '@opentelemetry/api';
import { printable, read, safely } from '@tracefault/core/internal';
import { apiGlobal } from '@tracefault/otel/internal';
import { variable } from '../config/setting.ts';

/** Writes a problem to OpenTelemetry's diagnostic log. That is silent unless the app asks, so stderr stays its own. */
export function logProblem(problem: string): void {
  const line = `tracefault: ${problem}`;
  const level = variable(process.env, 'OTEL_LOG_LEVEL')?.value ?? '';
  safely(() => {
    if (read(apiGlobal(), 'diag')) diag.warn(line);
    // Only `NodeSDK` makes a logger of the variable, and an app's own provider may have been set up without it.
    else if (/^(warn|info|debug|verbose|all)$/i.test(level)) console.warn(line);
  });
}

const told = new Set<string>();

/** Writes one line to stderr, once for each `kind` of problem. It is for those that would cost errors if nobody knew. */
export function tellOperator(kind: string, problem: string): void {
  if (told.has(kind)) return;
  told.add(kind);
  // Not through a stream, which a process that is ending would not empty.
  safely(() => writeSync(2, `tracefault: ${printable(problem)}\n`));
}
