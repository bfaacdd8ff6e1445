import { KINDS, redactMessage, safely } from '@tracefault/core/internal';
import { type Severity, capture } from '@tracefault/otel';
import { scopesFrom } from '@tracefault/otel/internal';
import { storage } from '../context/scopes.ts';

/** Reports an error that the app has logged, as its request sees it, and returns its id. */
export function reportLogged(error: unknown, severity: Severity, logMessage?: unknown): string | undefined {
  const request = scopesFrom(storage().getStore()).find((scope) => scope.request);
  // Frameworks log what follows from a client's leaving as they log any error.
  if (safely(() => request?.statusOf?.(error)) === KINDS.cancelled.http) return undefined;
  // To log the error that has failed a request is not to recover from it.
  const hasEscaped = request?.failure?.error === error;
  return capture(error, {
    severity,
    handled: hasEscaped ? false : undefined,
    context: typeof logMessage === 'string' && logMessage ? { logMessage: redactMessage(logMessage) } : undefined,
  });
}
