import { parseStack } from '@tracefault/core';
import { read, readFields } from '@tracefault/core/internal';

/** An address as the page or worker would resolve it. Throws for one that is none. */
export function resolveUrl(address: string | URL): URL {
  return new URL(address, globalThis.document?.baseURI ?? location.href);
}

/** The URL and the debug id of each stamped bundle. It registers under a stack of its own, whose top names its file. */
export function stampedBundles(
  registered: unknown = read(globalThis, '__tracefaultDebugIds'),
): [url: string | undefined, debugId: string][] {
  return readFields(registered).map(([stack, id]) => [parseStack(stack)[0]?.file, id as string]);
}
