import { parseStack } from '@tracefault/core';
import type { Client } from '@tracefault/otel/internal';
import { type Copy, page, thisCopy } from './page.ts';

// A page may have several SDKs, as a shell and a widget do. This file says which of them gets what.

/** A page's client, and what its listeners need of it. */
export interface PageClient extends Client {
  /** Sends all that is held or counted at once, because the page may be gone in a moment. */
  sendNow(): void;
  /** Counts an error that is known noise. */
  leaveOut(reason: string): void;
  /** Takes the function that closes a span of our own and gives it as OTLP/JSON. */
  exportSpan(close: () => object): void;
}

/** One `init` that has not been shut down. */
export interface RunningSdk {
  /** The copy of this package that has started it. */
  copy: object;
  /** The script that holds that copy, and the one that has called it. */
  files: string[];
  /** How surely it is the page's own and no other company's: 2 for an endpoint on its origin, and 1 for a script there. */
  rank: number;
  /** Its context and breadcrumbs. */
  notes: Copy;
  options: { service?: string; sampleRate?: number; propagateTo?: readonly (string | RegExp)[] | false };
  client: PageClient;
  /** Puts its listeners and patches on the page. */
  watch(): void;
  shutdown(timeoutMs?: number): Promise<boolean>;
}

/** The SDK that has taken over from one: the latest which has the same copy or the same service. */
function successorOf(sdk: RunningSdk | undefined): RunningSdk | undefined {
  return (
    sdk && page.sdks!.findLast(({ copy, options }) => copy === sdk.copy || options.service === sdk.options.service)
  );
}

/** The SDK that watches the page: the one that is most surely its own, and of those the oldest. */
export function leadSdk(): RunningSdk | undefined {
  return successorOf([...(page.sdks ?? [])].sort((a, b) => b.rank - a.rank)[0]);
}

/** The SDK for what a script has done: the one that it has started or else the page's own, unless that is yet to come. */
export function sdkOfScript(file?: string): RunningSdk | undefined {
  const { sdks = [], loading } = page;
  const starter = sdks.findLast(({ files }) => files[1] === file) ?? sdks.findLast(({ files }) => files[0] === file);
  if (file && starter) return sdks.findLast(({ options }) => options.service === starter.options.service);
  const lead = leadSdk();
  return loading && !lead?.rank ? undefined : lead;
}

/** The SDK that this copy has started. Where it has started several, the caller's script tells which is meant. */
export function ownSdk(): RunningSdk | undefined {
  const own = page.sdks?.filter(({ copy }) => copy === thisCopy) ?? [];
  if (own.length < 2) return successorOf(own[0]);
  const callers = parseStack(new Error().stack!).map(({ file }) => file);
  return own.findLast(({ files }) => files[1] !== files[0] && callers.includes(files[1]!)) ?? own.at(-1);
}
