import type { Client } from '@tracefault/otel/internal';
import { page } from './page.ts';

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
  /** Stands for the copy of this package that has started it. */
  copy: object;
  /** The script that holds that copy, and the one that has called it. */
  files: string[];
  options: { service?: string; sampleRate?: number; propagateTo?: readonly (string | RegExp)[] | false };
  client: PageClient;
  /** Puts its listeners and patches on the page. */
  watch(): void;
  shutdown(timeoutMs?: number): Promise<boolean>;
}

/** Stands for this copy of the package. */
export const THIS_COPY = {};

/**
 * The SDK in charge of what the oldest one that `claims` it would get, or else the oldest of all. That is the latest
 * which has the same copy or the same service.
 */
export function sdkFor(claims?: (sdk: RunningSdk) => boolean): RunningSdk | undefined {
  const { sdks = [] } = page;
  const oldest = (claims && sdks.find(claims)) ?? sdks[0]!;
  return sdks.findLast(({ copy, options }) => copy === oldest.copy || options.service === oldest.options.service);
}
