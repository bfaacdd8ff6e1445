import type { Diagnostics } from '@tracefault/otel';
import { DeliveryStats, registry } from '@tracefault/otel/internal';
import { readLaunch, rewriteStacks } from '@tracefault/sourcemaps/internal/node';
import type { Part } from '../config/auto.ts';
import { resolveConfig } from '../config/config.ts';
import type { Options } from '../config/options.ts';
import type { Integration } from '../integration/index.ts';
import { runningClient, startClient } from '../client/client.ts';
import { BUILT_IN } from '../integrations/built-in.ts';

/** Options of `init`. Each has a default, and wins over the `OTEL_*` variable that says the same. */
export interface InitOptions extends Options {
  /** Integrations for further libraries. */
  integrations?: readonly Integration[];
}

/** The SDK that `init` has started. */
export interface Sdk {
  /** Sends what is pending, and resolves to whether all of it was delivered in time (5 s by default). */
  flush(timeoutMs?: number): Promise<boolean>;
  /** Flushes (for `deadlineMs` by default), then removes every hook. What was not delivered stays in the spool. */
  shutdown(timeoutMs?: number): Promise<boolean>;
  /** What was sent, what is waiting, what was dropped and why, and the last failure to export. */
  diagnostics(): Diagnostics;
}

/**
 * Starts reporting. It joins the tracer provider that the app has registered, or starts OpenTelemetry's Node SDK.
 * A second call replaces the first. A wrong option throws a `TypeError` that names it, and a wrong variable is ignored
 * with a warning.
 *
 * @example
 * ```ts
 * init({ service: 'checkout', release: '1.4.0', endpoint: 'http://localhost:4318' });
 * ```
 */
export function init(options: InitOptions = {}): Sdk {
  const config = resolveConfig(options, readLaunch().env);
  runningClient()?.replace();
  if (!config) return disabled();
  if (options.rewriteStacks) rewriteStacks();

  const chosen = [...BUILT_IN.filter(({ name }) => config.auto.has(name as Part)), ...(options.integrations ?? [])];
  const client = startClient(config, [...new Map(chosen.map((each) => [each.name, each])).values()]);
  registry.client = client;
  return {
    flush: (timeoutMs) => client.flush(timeoutMs),
    diagnostics: () => client.diagnostics(),
    shutdown: (timeoutMs) => client.shutdown(timeoutMs),
  };
}

/** Shuts down the SDK that `init` started, if one runs. See {@link Sdk.shutdown}. */
export async function shutdown(timeoutMs?: number): Promise<boolean> {
  return runningClient()?.shutdown(timeoutMs) ?? true;
}

function disabled(): Sdk {
  const done = (): Promise<boolean> => Promise.resolve(true);
  const diagnostics = (): Diagnostics => ({
    ...new DeliveryStats().snapshot(),
    warnings: ['OTEL_SDK_DISABLED is true'],
  });
  return { flush: done, shutdown: done, diagnostics };
}
