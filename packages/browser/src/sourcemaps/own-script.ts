import { cleanUrl } from '@tracefault/core/internal';
import type { Frame } from '@tracefault/core';
import { stampedBundles } from '../page/addresses.ts';

const SCRIPT = /\.(?:[cm]?[jt]sx?|vue|svelte)$/;

/**
 * The URL of a frame's script, if that is one of this page's script files. Stack text can come from anywhere, and an
 * inline script's frame names the page itself, whose URL may do something when it is asked for again.
 */
export function ownScriptUrl({ file, line, debugId }: Frame): string | undefined {
  if (line === undefined || !/^https?:\/\//.test(file)) return undefined;
  // A frame's URL has lost its query and whatever looked like a token, which the server may need.
  const loaded = loadedUrls().find((url) => url === file || cleanUrl(url) === file);
  if (!loaded && !file.startsWith(`${location.origin}/`)) return undefined;
  const isStampedFile = debugId !== undefined && file !== cleanUrl(location.href);
  return isStampedFile || SCRIPT.test(file) ? (loaded ?? file) : undefined;
}

function loadedUrls(): string[] {
  return [
    ...stampedBundles().flatMap(([url]) => url ?? []),
    ...Array.from(globalThis.document?.scripts ?? [], ({ src }) => src),
    ...performance.getEntriesByType('resource').map(({ name }) => name),
  ];
}
